#include "palemap/clients/input/xml_reader.h"

#include <expat.h>

#include <new>
#include <utility>

#include "palemap/clients/input/table.h"

namespace palemap::input {
namespace {

using namespace std::string_view_literals;

constexpr int kMaxDepth = 200;
constexpr std::size_t kParsedAtOnce = 1 << 16;

std::string local_name(std::string_view name) {
  return std::string(name.substr(name.rfind(':') + 1));
}

XmlReader& reader_at(void* self) { return *static_cast<XmlReader*>(self); }

}  // namespace

bool starts_as_xml(ByteStream& bytes) {
  constexpr std::size_t kLongestLead = 256;
  // Space, byte-order marks, and the zero halves of UTF-16.
  constexpr std::string_view kPassedOver = " \t\r\n\xEF\xBB\xBF\xFF\xFE\0"sv;
  std::string start;
  for (std::size_t at = 0; at < kLongestLead && start.size() < 2; ++at) {
    const std::string_view lead = bytes.peek(at + 1);
    if (lead.size() <= at) return false;
    if (kPassedOver.find(lead[at]) == std::string_view::npos) start += lead[at];
    if (!start.empty() && start[0] != '<') return false;
  }
  return start == "<?" || start == "<!" || start == "<V" || start == "<v";
}

std::string XmlEvent::attribute(const std::string& name) const {
  const auto found = attributes.find(name);
  return found == attributes.end() ? "" : found->second;
}

XmlReader::XmlReader(ByteStream bytes) : bytes_(std::move(bytes)) {
  // An editor that saves as UTF-16 leaves the declaration as it was.
  const bool is_utf16 = bytes_.peek(2).find_first_of("\xFF\0"sv) != std::string_view::npos;
  bytes_ = as_utf8(std::move(bytes_));
  parser_ = XML_ParserCreate(is_utf16 ? "UTF-8" : nullptr);
  if (parser_ == nullptr) throw std::bad_alloc();
  XML_SetUserData(parser_, this);
  XML_SetStartElementHandler(parser_, [](void* self, const char* name, const char** attributes) {
    XmlReader& reader = reader_at(self);
    if (++reader.depth_ > kMaxDepth) return reader.stop("its elements are nested too deeply");
    XmlEvent event{XmlEvent::kStart, local_name(name)};
    const int given = XML_GetSpecifiedAttributeCount(reader.parser_);
    for (int i = 0; i < given; i += 2) event.attributes[attributes[i]] = attributes[i + 1];
    reader.events_.push_back(std::move(event));
  });
  XML_SetEndElementHandler(parser_, [](void* self, const char* name) {
    --reader_at(self).depth_;
    reader_at(self).events_.push_back({XmlEvent::kEnd, local_name(name)});
  });
  XML_SetCharacterDataHandler(parser_, [](void* self, const char* text, int size) {
    std::deque<XmlEvent>& events = reader_at(self).events_;
    if (events.empty() || events.back().kind != XmlEvent::kText) events.emplace_back();
    events.back().text.append(text, size);
  });
  XML_SetEntityDeclHandler(
      parser_, [](void* self, auto...) { reader_at(self).stop("it declares an entity"); });
  XML_SetSkippedEntityHandler(parser_, [](void* self, const char*, int) {
    reader_at(self).stop("it uses an unknown entity");
  });
}

XmlReader::~XmlReader() { XML_ParserFree(parser_); }

void XmlReader::stop(const std::string& problem) {
  if (problem_.empty()) problem_ = problem;
  XML_StopParser(parser_, XML_FALSE);
}

void XmlReader::parse_more() {
  if (chunk_start_ == chunk_.size()) {
    chunk_ = bytes_.read();
    chunk_start_ = 0;
  }
  const std::string_view piece = std::string_view(chunk_).substr(chunk_start_, kParsedAtOnce);
  chunk_start_ += piece.size();
  ended_ = piece.empty();
  const XML_Status status =
      XML_Parse(parser_, piece.data(), static_cast<int>(piece.size()), ended_);
  bytes_without_event_ = events_.empty() ? bytes_without_event_ + piece.size() : 0;
  if (!problem_.empty()) return;
  if (status != XML_STATUS_OK) {
    const XML_Error error = XML_GetErrorCode(parser_);
    problem_ = XML_ErrorString(error);
    if (ended_) problem_ += "; the file may be cut short";
    if (error == XML_ERROR_UNKNOWN_ENCODING) problem_ += "; save it as UTF-8";
  } else if (bytes_without_event_ > kMaxLineBytes) {
    problem_ =
        "a tag or comment is longer than the limit of " + std::to_string(kMaxLineBytes) + " bytes";
  }
}

std::optional<XmlEvent> XmlReader::next() {
  while (events_.empty()) {
    if (!problem_.empty()) {
      const auto line = static_cast<std::int64_t>(XML_GetCurrentLineNumber(parser_));
      throw InputError({bytes_.name(), line}, "the XML cannot be read: " + problem_);
    }
    if (ended_) return std::nullopt;
    parse_more();
  }
  XmlEvent event = std::move(events_.front());
  events_.pop_front();
  return event;
}

}  // namespace palemap::input
