#include "palemap/clients/export/canvas.h"

#include <png.h>
#include <stb/stb_truetype.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <stdexcept>

#include "palemap/clients/export/text.h"

// The font is built in, so that a figure looks the same on a machine with no fonts.
asm(".pushsection .rodata\n"
    ".balign 16\n"
    "palemap_font: .incbin \"" PALEMAP_FONT
    "\"\n"
    ".popsection");
extern "C" __attribute__((visibility("hidden"))) const unsigned char palemap_font[];

namespace palemap::exports {
namespace {

const stbtt_fontinfo* font() {
  static const stbtt_fontinfo kFont = [] {
    stbtt_fontinfo info{};
    if (!stbtt_InitFont(&info, palemap_font, 0)) throw std::runtime_error("the font is damaged");
    return info;
  }();
  return &kFont;
}

float font_scale(double size) { return stbtt_ScaleForMappingEmToPixels(font(), float(size)); }

double advance(char32_t code, double size) {
  int units = 0;
  stbtt_GetCodepointHMetrics(font(), int(code), &units, nullptr);
  return units * double{font_scale(size)};
}

double distance_to_segment(Point p, Point a, Point b) {
  const double dx = b.x - a.x, dy = b.y - a.y;
  const double along = ((p.x - a.x) * dx + (p.y - a.y) * dy) / (dx * dx + dy * dy + 1e-12);
  const double t = std::clamp(along, 0.0, 1.0);
  return std::hypot(p.x - a.x - t * dx, p.y - a.y - t * dy);
}

}  // namespace

double text_width(std::string_view text, double size) {
  double width = 0;
  for (const char32_t code : code_points(text)) width += advance(code, size);
  return width;
}

std::vector<std::string> wrap(std::string_view text, double size, double width) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    std::size_t end = 0;
    for (double used = 0; end < text.size();) {
      std::size_t next = end + 1;
      while (next < text.size() && (text[next] & 0xc0) == 0x80) ++next;
      used += text_width(text.substr(end, next - end), size);
      if (used > width && end > 0) break;
      end = next;
    }
    const std::size_t space = end < text.size() ? text.rfind(' ', end) : std::string_view::npos;
    const bool at_space = space != std::string_view::npos && space > 0;
    lines.emplace_back(text.substr(0, at_space ? space : end));
    text.remove_prefix(at_space ? space + 1 : end);
  }
  return lines;
}

void Canvas::grow(int height) {
  const std::size_t size = std::size_t{3} * width_ * height;
  if (pixels_.size() < size) pixels_.resize(size, 255);
}

void Canvas::blend(int x, int y, Colour colour, double opacity) {
  if (x < 0 || x >= width_ || y < 0 || opacity <= 0) return;
  grow(y + 1);
  std::uint8_t* pixel = &pixels_[3 * (static_cast<std::size_t>(y) * width_ + x)];
  for (const double level : {colour.red, colour.green, colour.blue}) {
    *pixel = static_cast<std::uint8_t>(std::rint(*pixel + (level - *pixel) * opacity));
    ++pixel;
  }
}

void Canvas::line(std::span<const Point> path, double thickness, Colour colour, double opacity) {
  // Each pixel is blended once, so the joints of a translucent line do not show.
  std::map<std::pair<int, int>, double> covered;
  const double reach = thickness / 2 + 0.5;
  for (std::size_t i = 1; i < path.size(); ++i) {
    const Point a = path[i - 1], b = path[i];
    for (int y = int(std::min(a.y, b.y) - reach); y <= std::max(a.y, b.y) + reach; ++y) {
      for (int x = int(std::min(a.x, b.x) - reach); x <= std::max(a.x, b.x) + reach; ++x) {
        const double cover = std::min(reach - distance_to_segment({x + 0.5, y + 0.5}, a, b), 1.0);
        if (cover > 0) covered[{x, y}] = std::max(covered[{x, y}], cover);
      }
    }
  }
  for (const auto& [at, cover] : covered) blend(at.first, at.second, colour, cover * opacity);
}

void Canvas::text(Point at, std::string_view text, const Pen& pen) {
  const float scale = font_scale(pen.size);
  double x = at.x - text_width(text, pen.size) * static_cast<int>(pen.align) / 2;
  for (const char32_t code : code_points(text)) {
    const int whole_x = static_cast<int>(std::floor(x));
    int width = 0, height = 0, left = 0, top = 0;
    unsigned char* glyph = stbtt_GetCodepointBitmapSubpixel(
        font(), scale, scale, float(x - whole_x), 0, int(code), &width, &height, &left, &top);
    for (int i = 0; glyph != nullptr && i < width * height; ++i) {
      blend(whole_x + left + i % width, int(at.y) + top + i / width, pen.colour, glyph[i] / 255.0);
    }
    stbtt_FreeBitmap(glyph, nullptr);
    x += advance(code, pen.size);
  }
}

double Canvas::paragraph(Point at, double width, std::string_view text, const Pen& pen) {
  for (const std::string& row : wrap(text, pen.size, width)) {
    this->text({at.x, at.y + pen.size}, row, pen);
    at.y += 1.4 * pen.size;
  }
  return at.y;
}

std::string Canvas::png(int height) {
  grow(height);
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = width_;
  image.height = height;
  image.format = PNG_FORMAT_RGB;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (!png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(), 0, nullptr)) {
    throw std::runtime_error(std::string("libpng: ") + image.message);
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace palemap::exports
