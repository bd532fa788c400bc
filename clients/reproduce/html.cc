#include "palemap/clients/reproduce/html.h"

#include <google/protobuf/stubs/strutil.h>

namespace palemap::reproduce {
namespace {

constexpr const char* kStyle = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1b2430; background: #fff; max-width: 76rem;
       margin: 2rem auto; padding: 0 1rem }
h1 { line-height: 1.2 }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d5dae1 }
p, li { max-width: 48rem }
.table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 1rem 0 }
th, td { padding: .3rem .8rem; text-align: right; border-bottom: 1px solid #e3e7ec; white-space: nowrap }
th:first-child, td:first-child { text-align: left }
.paper { color: #9a4a00; font-style: italic }
.row { display: grid; gap: 1rem; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)) }
.wide { grid-template-columns: repeat(auto-fill, minmax(min(22rem, 100%), 1fr)) }
.pair { grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)) }
figure { margin: 0 0 1rem }
figure img { width: 100%; height: auto }
figcaption { font-size: .85rem; color: #46505e }
)";

}  // namespace

std::string element(const std::string& tag, const std::string& content,
                    const std::string& attributes) {
  return "<" + tag + (attributes.empty() ? "" : " " + attributes) + ">" + content + "</" + tag +
         ">\n";
}

std::string table(const std::vector<std::vector<std::string>>& rows) {
  std::string lines;
  for (const std::vector<std::string>& row : rows) {
    std::string cells;
    for (const std::string& cell : row) cells += element(lines.empty() ? "th" : "td", cell);
    lines += element("tr", cells);
  }
  return element("div", element("table", lines), "class=table");
}

std::string from_paper(const std::string& text) { return "<span class=paper>" + text + "</span>"; }

std::string image_figure(const std::string& type, const std::string& bytes,
                         const std::string& caption) {
  std::string encoded;
  google::protobuf::Base64Escape(bytes, &encoded);
  return element("figure", "<img alt=\"" + caption + "\" src=\"data:image/" + type + ";base64," +
                               encoded + "\">" + element("figcaption", caption));
}

std::string document(const std::string& title, const std::string& body) {
  return "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n"
         "<meta name=viewport content=\"width=device-width, initial-scale=1\">\n" +
         element("title", title) + element("style", kStyle) + element("h1", title) + body +
         "</html>\n";
}

}  // namespace palemap::reproduce
