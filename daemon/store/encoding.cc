#include "palemap/daemon/store/encoding.h"

#include <algorithm>

namespace palemap::daemon {

std::string prefix_of(Table table, const std::string& target) {
  return static_cast<char>(table) + target + '\0';
}

std::string prefix_of(const Shelf& shelf) {
  if (shelf.kind == Shelf::kStored) return prefix_of(kExposures, shelf.target);
  if (shelf.kind == Shelf::kStaged) {
    return prefix_of(kStaged, shelf.target) + ordered(shelf.number) + '\0';
  }
  return prefix_of(kRetracted, shelf.target) + latest_first(shelf.number) + '\0';
}

std::string shelf_or_table_of(std::string_view key) {
  const std::size_t retraction = key.front() == kRetracted ? sizeof(std::uint32_t) : 0;
  return std::string(key.substr(0, key.front() == kReceipts ? 1 : key.find('\0') + 1 + retraction));
}

std::string end_of(std::string prefix) {
  ++prefix.back();
  return prefix;
}

void damaged(const std::string& what) {
  throw StoreError("the store is damaged: " + what + " cannot be read");
}

void parse(std::string_view bytes, google::protobuf::MessageLite& message) {
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    damaged("a " + message.GetTypeName());
  }
}

void parse(std::string_view bytes, v1::StoredExposure& record) {
  constexpr char kTagOfTime = 0x09;  // Format 1 stored a bare Exposure, which begins with this.
  if (!bytes.starts_with(kTagOfTime)) {
    return parse(bytes, static_cast<google::protobuf::MessageLite&>(record));
  }
  record.clear_stays();
  parse(bytes, *record.mutable_exposure());
}

std::string encode(const ExposureId& id) { return ordered(id.time_ms) + id.source; }

std::optional<ExposureId> decode_exposure_id(std::string_view bytes) {
  if (bytes.size() < sizeof(std::int64_t)) return {};
  return ExposureId{from_ordered<std::int64_t>(bytes),
                    std::string(bytes.substr(sizeof(std::int64_t)))};
}

std::string encode(const CellKey& key) {
  return ordered(key.phase) + static_cast<char>(key.part) + ordered(key.spin_bin);
}

CellKey decode_cell_key(std::string_view bytes) {
  if (bytes.size() != 9) damaged("a cell's key");
  return {from_ordered<std::int32_t>(bytes), static_cast<Part>(bytes[4]),
          from_ordered<std::int32_t>(bytes.substr(5))};
}

v1::StoredCell to_stored(const Cell& cell) {
  v1::StoredCell stored;
  stored.set_exposures(cell.exposures);
  stored.set_weight(cell.weight);
  stored.set_days(cell.days);
  stored.set_days_squared(cell.days_squared);
  stored.set_turns(cell.turns);
  stored.set_turns_squared(cell.turns_squared);
  stored.mutable_to_star()->Assign(cell.to_star.begin(), cell.to_star.end());
  stored.mutable_to_observer()->Assign(cell.to_observer.begin(), cell.to_observer.end());
  for (const BandSums& band : cell.bands) {
    stored.add_band_count(band.count);
    stored.add_band_weight(band.weight);
    stored.add_band_albedo(band.albedo);
    stored.add_band_albedo_squared(band.albedo_squared);
    stored.add_band_highest_floor(band.highest_floor);
    stored.add_band_lowest_ceiling(band.lowest_ceiling);
  }
  return stored;
}

Cell from_stored(const v1::StoredCell& stored) {
  const int bands = stored.band_count_size();
  for (const int size :
       {stored.band_weight_size(), stored.band_albedo_size(), stored.band_albedo_squared_size(),
        stored.band_highest_floor_size(), stored.band_lowest_ceiling_size()}) {
    if (size != bands) damaged("a cell");
  }
  if (stored.to_star_size() != 3 || stored.to_observer_size() != 3) damaged("a cell");
  Cell cell{.exposures = stored.exposures(),
            .weight = stored.weight(),
            .days = stored.days(),
            .days_squared = stored.days_squared(),
            .turns = stored.turns(),
            .turns_squared = stored.turns_squared()};
  std::copy_n(stored.to_star().begin(), 3, cell.to_star.begin());
  std::copy_n(stored.to_observer().begin(), 3, cell.to_observer.begin());
  cell.bands.reserve(bands);
  for (int b = 0; b < bands; ++b) {
    cell.bands.push_back({.count = stored.band_count(b),
                          .weight = stored.band_weight(b),
                          .albedo = stored.band_albedo(b),
                          .albedo_squared = stored.band_albedo_squared(b),
                          .highest_floor = stored.band_highest_floor(b),
                          .lowest_ceiling = stored.band_lowest_ceiling(b)});
  }
  return cell;
}

}  // namespace palemap::daemon
