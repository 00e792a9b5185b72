#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "intima/core/settings/settings.h"
#include "intima/core/xml.h"

namespace intima::precice {

enum class Datum { displacement, displacement_delta, velocity, force, stress, pressure };

inline bool is_load(Datum datum) {
  return datum >= Datum::force;
}

/// The name of each datum in a configuration, and coupling.names.*, which gives others.
using Names = std::map<std::string, Datum>;
Keys name_keys();
Names read_names(const Settings& settings);
Names usual_names();

/// A datum that a participant reads or writes.
struct Exchange {
  Datum datum = Datum::force;
  std::string name;
  std::string mesh;
  bool initial = false;  ///< Whether it has a value at the start.
  bool substeps = true;  ///< Whether it may have values inside a window.
  int degree = 1;        ///< Of their interpolation in time.
};

/// What a configuration says of one participant.
struct Part {
  struct Mesh {
    std::string name;
    int dimension = 0;
    std::string place;  ///< FILE:LINE.
  };

  std::string name;
  bool is_fluid = false;
  std::vector<Mesh> meshes;
  std::vector<Exchange> reads;
  std::vector<Exchange> writes;
  std::vector<std::string> partners;
  /// The folders in which it may leave its address while it waits for a partner, and all in which
  /// it meets one.
  std::vector<std::filesystem::path> addresses;
  std::vector<std::string> meeting_places;

  bool implicit = false;
  bool goes_second = false;
  bool sets_windows = false;
  double window = 0;     ///< 0 if the first participant sets each.
  bool ends = false;     ///< Whether the configuration says when.
  double end = 0;        ///< 0 unless that is a known time.
  double tolerance = 0;  ///< The least relative limit, if there is one.
  /// The iterations at which a window counts as not converged, or 0; and where that is written.
  int iteration_limit = 0;
  std::string limit_place;

  const Exchange* reading(Datum datum) const;
  /// Throws InputError for a mesh of another dimension.
  void check_dimension(int dimension) const;
};

/// A precice-config.xml of preCICE 3, as far as an adapter must know it. preCICE checks the rest.
/// Every function throws InputError, with the file and the line.
class Config {
 public:
  static Config read(const std::filesystem::path& file);
  /// `file` names the text in messages.
  Config(const std::string& text, std::string file);

  std::vector<std::string> participants() const;
  Part part(const std::string& participant, const Names& names) const;
  /// The two participants of a run that plays both, in the order in which they solve.
  std::vector<Part> both_parts(const Names& names) const;
  /// The text for such a run, in a folder of its own: they meet there, and go on for this long.
  std::string for_both(double duration) const;

 private:
  using Tag = XmlTag;

  std::string place(const Tag& tag) const;
  [[noreturn]] void refuse(const Tag& tag, const std::string& message) const;
  double number(const Tag& parent, const std::string& child) const;
  Exchange exchange_of(const Tag& tag, const Part& part, const Names& names) const;
  void check_data(const Tag& participant, const Part& part) const;
  void read_scheme(const Tag& scheme, Part& part) const;

  std::string file_;
  Tag root_;
};

}  // namespace intima::precice
