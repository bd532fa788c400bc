#include "palemap/clients/input/marks.h"

#include <algorithm>

#include "palemap/clients/input/text.h"
#include "palemap/clients/input/vocabulary.h"

namespace palemap::input {
namespace {

std::vector<std::string> in_both_orders(const std::string& a, const std::string& b) {
  return {a + "_" + b, b + "_" + a};
}

class MarkFinder {
 public:
  MarkFinder(const HeaderIndex& header, const Target& target, const ColumnNames& renamed,
             Layout& layout)
      : header_(header),
        target_(target),
        renamed_(renamed),
        layout_(layout),
        taken_(layout.names.size()) {}

  void find() {
    const std::vector<std::size_t> measured = used_columns(layout_);
    for (const std::size_t column : measured) taken_[column] = true;
    for (const std::size_t column : measured) find_bound(column);
    // A column that [columns] names for one purpose must not be taken for another by its name.
    const auto objects = take_given("object");
    const auto qualities = take_given("quality");
    const auto limits = take_given("upper_limit");
    layout_.objects = objects ? *objects : take_words(words_of("object_column"));
    add_marks(Mark::kQuality, qualities, "quality_column");
    add_marks(Mark::kLimit, limits, "limit_column");
    for (const std::size_t column : used_columns(layout_)) find_mask(column);
  }

 private:
  using Columns = std::vector<std::size_t>;

  Layout::Column take_exact(const std::string& name) {
    const auto found = header_.exact.find(name);
    if (found == header_.exact.end() || taken_[found->second]) return std::nullopt;
    taken_[found->second] = true;
    return found->second;
  }

  Columns take_all(const std::vector<std::string>& names) {
    Columns columns;
    for (const std::string& name : names) {
      for (const std::size_t column : header_.named(name)) {
        if (!taken_[column]) columns.push_back(column);
        taken_[column] = true;
      }
    }
    return columns;
  }

  Columns take_words(const std::vector<std::string>& words) {
    std::vector<std::string> names = words;
    for (const std::string& word : words) names.push_back(replaced_all(word, "_", ""));
    return take_all(names);
  }

  // What [columns] says, or nothing where the usual names are to be looked for.
  std::optional<Columns> take_given(const std::string& key) {
    const auto given = renamed_.find(key);
    const auto is_key = [&](const Band& band) { return band.name == key; };
    if (given == renamed_.end() || std::ranges::any_of(target_.bands, is_key)) return std::nullopt;
    if (given->second.empty()) return Columns{};
    if (Columns columns = take_all({given->second}); !columns.empty()) return columns;
    layout_.notes.push_back(note_on_absent_column(key, given->second));
    return std::nullopt;
  }

  void add_marks(Mark::Kind kind, const std::optional<Columns>& given, const char* vocabulary) {
    if (given) {
      for (const std::size_t column : *given) layout_.marks.push_back({kind, column});
      return;
    }
    for (const std::string& word : words_of(vocabulary)) {
      const bool is_reversed = meaning_of(vocabulary, word) == "reversed";
      for (const std::size_t column : take_words({word})) {
        layout_.marks.push_back({kind, column, std::nullopt, is_reversed});
      }
      for (std::size_t pair = 0; pair < layout_.flux.size(); ++pair) {
        const std::string flux(name_and_unit(layout_.names[*layout_.flux[pair]]).first);
        for (const std::size_t column : take_all(in_both_orders(flux, word))) {
          layout_.marks.push_back({kind, column, pair, is_reversed});
        }
      }
    }
  }

  void find_bound(std::size_t column) {
    const Layout::Column sign = take_exact("l_" + layout_.names[column]);
    if (!sign) return;
    const auto flux = std::ranges::find(layout_.flux, Layout::Column(column));
    if (flux == layout_.flux.end()) {
      layout_.bounds.emplace_back(column, *sign);
    } else {
      layout_.marks.push_back({Mark::kLimit, *sign, flux - layout_.flux.begin()});
    }
  }

  void find_mask(std::size_t column) {
    for (const char* suffix : {".mask", ".MASK"}) {
      if (const Layout::Column mask = take_exact(layout_.names[column] + suffix)) {
        layout_.masks.emplace_back(column, *mask);
      }
    }
  }

  const HeaderIndex& header_;
  const Target& target_;
  const ColumnNames& renamed_;
  Layout& layout_;
  std::vector<bool> taken_;
};

}  // namespace

void find_marks(const HeaderIndex& header, const Target& target, const ColumnNames& renamed,
                Layout& layout) {
  MarkFinder(header, target, renamed, layout).find();
}

}  // namespace palemap::input
