#pragma once

#include <deque>

#include "intima/importers/case_draft.h"
#include "intima/importers/deck.h"

namespace intima {

/// A vessel in 3D on its way from one of SimVascular's decks to a case.
class VesselText : public CaseDraft {
 public:
  struct Face {
    std::string name;
    std::filesystem::path file;
    DeckEntry source;
    std::string role;  ///< "wall", "inlet" or "outlet". Empty while it has no condition.
    Entries entries;
  };

  /// The deck's files lie beside `source`, and the case is to be saved at `target`.
  VesselText(const std::filesystem::path& source, std::filesystem::path target);

  /// A deck has no units, but blood's density tells them.
  void choose_units(const std::string& origin, double density);
  /// From the deck's units to the case's.
  double factor(Dimension dimension) const;
  double resistance_factor() const { return factor(dimension::pressure / dimension::flow(true)); }

  /// A file that the deck names. One that is missing gets a note.
  std::filesystem::path file_of(const DeckEntry& entry, std::string name);
  /// How the case names a file.
  std::string path_of(const std::filesystem::path& file) const;
  /// Writes a file beside the case, and returns how the case names it.
  std::string add_file(const std::string& suffix, std::string bytes);

  Face& add_face(const DeckEntry& source, const std::string& name,
                 const std::filesystem::path& file);
  /// Rp, C and Rd, in the deck's units.
  Entries windkessel(const std::array<double, 3>& values) const;
  /// An inlet from a file in the deck's units. `path` is as the case names it.
  Entries velocity_map(const std::string& path) const;
  /// For a deck that goes on from a stored state, which Intima does not need.
  void skip_start_up(const DeckEntry& entry);
  bool starts_from_rest() const { return from_rest_; }

  ImportedCase finish(std::vector<std::string> unused);

  DeckEntry mesh;        ///< Its value is the file.
  DeckEntry mesh_scale;  ///< Without a value, it is 1.
  std::deque<Face> faces;
  Entries wall;

 private:
  void add_geometry();
  std::string mesh_unit() const;

  std::filesystem::path folder_;
  std::filesystem::path target_;
  double length_ = 1;
  double mass_ = 1;
  std::string unit_ = "cm";
  bool from_rest_ = true;
};

}  // namespace intima
