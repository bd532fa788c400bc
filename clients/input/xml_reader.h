#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "palemap/clients/input/byte_stream.h"
#include "palemap/clients/input/input_error.h"

struct XML_ParserStruct;

namespace palemap::input {

// Whether the first thing in the stream is an XML declaration, a comment or <VOTABLE>.
bool starts_as_xml(ByteStream& bytes);

struct XmlEvent {
  enum Kind { kStart, kEnd, kText };
  Kind kind = kText;
  std::string text;  // An element's name without its prefix, or a piece of text.
  std::map<std::string, std::string> attributes;

  // Empty if it is absent.
  std::string attribute(const std::string& name) const;
};

// XML as it arrives, through Expat, in constant memory. It opens nothing that the document names,
// and refuses one that declares entities. Not thread-safe.
class XmlReader {
 public:
  explicit XmlReader(ByteStream bytes);
  XmlReader(const XmlReader&) = delete;
  XmlReader& operator=(const XmlReader&) = delete;
  ~XmlReader();

  // Nothing at the end. Throws InputError once the events before a fault have been taken.
  std::optional<XmlEvent> next();

 private:
  void parse_more();
  void stop(const std::string& problem);

  ByteStream bytes_;
  XML_ParserStruct* parser_ = nullptr;
  std::string chunk_;
  std::size_t chunk_start_ = 0;
  std::size_t bytes_without_event_ = 0;
  int depth_ = 0;
  bool ended_ = false;
  std::deque<XmlEvent> events_;
  std::string problem_;
};

}  // namespace palemap::input
