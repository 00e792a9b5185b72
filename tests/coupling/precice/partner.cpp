// A wall or a fluid for the pulse, as another solver would bring it to preCICE. It shares no code
// with Intima. The wall is a string by finite differences, and the fluid Stokes flow by sine modes
// along the vessel and finite volumes across it. Arguments are NAME=VALUE; see option().
#include <dlfcn.h>

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <map>
#include <numbers>
#include <string>
#include <vector>

namespace {

using List = std::vector<double>;
constexpr double pi = std::numbers::pi;
constexpr double length = 6;
constexpr double radius = 0.5;

std::map<std::string, std::string> options = {
    {"role", "Wall"},     {"read", "Force"},    {"write", "Displacement"},
    {"shape", "channel"}, {"cells", "150"},     {"round", "0"},  // Nodes round a vessel in 3D.
    {"hoop", "4e5"},      {"tension", "25000"}, {"substeps", "1"},
    {"step", "0"},    // The mean of the windows that it sets.
    {"swing", "0"},   // By how much those vary.
    {"start", "0"},   // The height of the wall's first shape, a sine.
    {"dies", "-1"}};  // In this window.

double option(const std::string& name) {
  return std::stod(options.at(name));
}

template <typename Result = void, typename... Arguments>
Result precice(const std::string& name, Arguments... arguments) {
  static void* library = [] {
    const char* prefix = std::getenv("PRECICE_PREFIX");
    const std::string folder = prefix != nullptr ? prefix + std::string("/lib/") : "";
    return dlopen((folder + "libprecice.so.3").c_str(), RTLD_LAZY | RTLD_GLOBAL);
  }();
  void* function = dlsym(library, ("precicec_" + name).c_str());
  return reinterpret_cast<Result (*)(Arguments...)>(function)(arguments...);
}

/// Solves  below[i] x[i-1] + middle[i] x[i] + above[i] x[i+1] = right[i].
List tridiagonal(const List& below, List middle, const List& above, List right) {
  for (std::size_t i = 1; i < right.size(); ++i) {
    middle[i] -= below[i] / middle[i - 1] * above[i - 1];
    right[i] -= below[i] / middle[i - 1] * right[i - 1];
  }
  for (std::size_t i = right.size(); i-- > 0;)
    right[i] = (right[i] - (i + 1 < right.size() ? above[i] * right[i + 1] : 0)) / middle[i];
  return right;
}

/// One sine of the flow: a potential part with the slip w at the wall, and a stream function that
/// diffuses from there.
struct Mode {
  static constexpr int layers = 60;
  List stream = List(layers + 1);
  List old_stream = stream;
  double slip = 0;
  double old_slip = 0;

  /// d/dt is  a * new + b * latest + c * older. Returns the pressure at the wall.
  double step(double k, bool tube, double velocity, double a, double b, double c) {
    constexpr double viscosity = 0.035;
    static const List y = [] {
      List heights;
      for (int i = 0; i <= layers; ++i)
        heights.push_back(radius * (1 - std::expm1(6.0 * (layers - i) / layers) / std::expm1(6.0)));
      return heights;
    }();
    const auto weight = [&](double at) { return tube ? at : 1; };
    List below(layers + 1), middle(layers + 1, 1), above(layers + 1), right(layers + 1);
    for (int i = 1; i <= layers; ++i) {
      const double width = (y[std::min(i + 1, layers)] - y[i - 1]) / 2 / viscosity;
      middle[i] = width * (a + viscosity * k * k);
      right[i] = -width * (b * stream[i] + c * old_stream[i]);
      for (const int j : {i - 1, i + 1}) {
        if (j > layers) continue;
        const double link = 1 / (weight((y[i] + y[j]) / 2) * std::abs(y[i] - y[j]));
        middle[i] += link * weight(y[i]);
        (j < i ? below : above)[i] = -link * weight(y[j]);
      }
    }
    // No slip, and the wall's velocity:  ratio * w + k * stream = velocity.
    const double ratio = tube ? std::cyl_bessel_i(1, k * radius) / std::cyl_bessel_i(0, k * radius)
                              : std::tanh(k * radius);
    middle[layers] -= k / ratio;
    right[layers] -= velocity / ratio;
    old_stream = stream;
    stream = tridiagonal(below, middle, above, right);
    const double new_slip = (velocity - k * stream[layers]) / ratio;
    const double rate = a * new_slip + b * slip + c * old_slip;
    old_slip = slip;
    slip = new_slip;
    return -rate / k;
  }
};

struct Vessel {
  int cells = static_cast<int>(option("cells"));
  double time = 0;
  double last_step = 0;
  List displacement = List(cells + 1);
  List velocity = displacement;
  List pressure = displacement;
  std::vector<Mode> modes = std::vector<Mode>(cells / 2);

  void step_wall(double step, const List& load) {
    const double mass = 0.11;
    const double hoop = option("hoop");
    const double link = option("tension") * std::pow(cells / length, 2);
    List side(cells + 1, -link), middle(cells + 1, 4 * mass / (step * step) + hoop + 2 * link);
    List right(cells + 1);
    side.front() = side.back() = 0;
    for (int i = 1; i < cells; ++i)
      right[i] = 4 * mass / step * velocity[i] + load[i] + pressure[i] -
                 2 * (hoop + 2 * link) * displacement[i] +
                 2 * link * (displacement[i - 1] + displacement[i + 1]);
    const List move = tridiagonal(side, middle, side, right);
    for (int i = 0; i <= cells; ++i) {
      displacement[i] += move[i];
      velocity[i] = 2 * move[i] / step - velocity[i];
    }
    pressure = load;
    time += step;
  }

  void step_fluid(double step, const List& motion) {
    for (int i = 0; i <= cells; ++i)
      velocity[i] = options["read"] == "Velocity"
                        ? motion[i]
                        : 2 * (motion[i] - displacement[i]) / step - velocity[i];
    displacement = motion;
    time += step;
    const double w = last_step > 0 ? step / last_step : 1;
    last_step = step;
    const double inlet = time < 0.005 ? 1e4 * (1 - std::cos(2 * pi * time / 0.005)) : 0;
    List sines;
    for (int i = 0; i < 2 * cells; ++i) sines.push_back(std::sin(pi * i / cells));
    for (int i = 0; i <= cells; ++i) pressure[i] = inlet * (cells - i) / cells;
    for (int n = 1; n <= cells / 2; ++n) {
      double part = 0;
      for (int i = 1; i < cells; ++i)
        part += 2.0 / cells * velocity[i] * sines[n * i % (2 * cells)];
      const double answer =
          modes[n - 1].step(n * pi / length, options["shape"] == "tube", part,
                            (1 + 2 * w) / (1 + w) / step, -(1 + w) / step, w * w / (1 + w) / step);
      for (int i = 1; i < cells; ++i) pressure[i] += answer * sines[n * i % (2 * cells)];
    }
  }
};

/// A ring of nodes at each x. In 2D it is one node.
class Mesh {
 public:
  explicit Mesh(int cells) : cells_(cells) {
    List points;
    for (int i = 0; i <= cells; ++i) {
      for (int j = 0; j < round_; ++j) {
        points.push_back(length * i / cells);
        for (int d = 1; d < dimension_; ++d) points.push_back(radius * normal(j, d));
      }
    }
    precice("setMeshVertices", name_.c_str(), size(), points.data(), ids_.data());
    for (int i = 0; i < cells; ++i) {
      for (int j = 0; j < round_; ++j) {
        const int here = ids_[i * round_ + j];
        const int beside = ids_[i * round_ + (j + 1) % round_];
        if (dimension_ == 2) precice("setMeshEdge", name_.c_str(), here, here + 1);
        if (dimension_ == 2) continue;
        precice("setMeshTriangle", name_.c_str(), here, beside, here + round_);
        precice("setMeshTriangle", name_.c_str(), beside, beside + round_, here + round_);
      }
    }
  }

  /// The mean of each ring along the normal.
  List read(const std::string& datum, double time) const {
    List values(ids_.size() * components(datum));
    precice("readData", name_.c_str(), datum.c_str(), size(), ids_.data(), time, values.data());
    List means(cells_ + 1);
    each(datum, [&](int ring, int entry, double share, double area) {
      means[ring] += share * values[entry] / area / round_;
    });
    return means;
  }

  void write(const std::string& datum, const List& rings) const {
    List values(ids_.size() * components(datum));
    each(datum, [&](int ring, int entry, double share, double area) {
      values[entry] = share * area * rings[ring];
    });
    precice("writeData", name_.c_str(), datum.c_str(), size(), ids_.data(), values.data());
  }

 private:
  int size() const { return static_cast<int>(ids_.size()); }
  int components(const std::string& datum) const { return datum == "Pressure" ? 1 : dimension_; }
  double normal(int j, int d) const {
    return d == 0 ? 0 : d == 1 ? std::cos(2 * pi * j / round_) : std::sin(2 * pi * j / round_);
  }

  template <typename Visit>
  void each(const std::string& datum, Visit visit) const {
    const int count = components(datum);
    const double girth = options["shape"] == "tube" ? 2 * pi * radius / round_ : 1;
    for (int entry = 0; entry < size() * count; ++entry) {
      const int ring = entry / count / round_;
      const double area = girth * length / cells_ / (ring % cells_ == 0 ? 2 : 1);
      visit(ring, entry, count == 1 ? 1 : normal(entry / count % round_, entry % count),
            datum == "Force" ? area : 1);
    }
  }

  std::string name_ = options["role"] + "-Mesh";
  int cells_;
  int dimension_ = option("round") > 0 ? 3 : 2;
  int round_ = std::max(static_cast<int>(option("round")), 1);
  std::vector<int> ids_ = std::vector<int>(static_cast<std::size_t>(round_) * (cells_ + 1));
};

void play() {
  const bool wall = options["role"] == "Wall";
  precice("createParticipant", options["role"].c_str(), "precice-config.xml", 0, 1);
  Vessel vessel;
  for (int i = 0; i <= vessel.cells; ++i) {
    vessel.displacement[i] = option("start") * std::sin(pi * i / vessel.cells);
    vessel.pressure[i] = option("hoop") * vessel.displacement[i];
  }
  Vessel saved = vessel;
  const Mesh mesh(vessel.cells);
  const auto write = [&] {
    const std::string& datum = options["write"];
    List values = !wall                 ? vessel.pressure
                  : datum == "Velocity" ? vessel.velocity
                                        : vessel.displacement;
    for (int i = 0; datum == "DisplacementDelta" && i <= vessel.cells; ++i)
      values[i] -= saved.displacement[i];
    mesh.write(datum, values);
  };
  if (precice<int>("requiresInitialData") != 0) write();
  precice("initialize");
  for (int window = 0; precice<int>("isCouplingOngoing") != 0;) {
    if (precice<int>("requiresWritingCheckpoint") != 0) saved = vessel;
    if (window == option("dies")) std::raise(SIGKILL);
    for (int left = static_cast<int>(option("substeps")); left > 0; --left) {
      double step = precice<double>("getMaxTimeStepSize") / left;
      if (option("step") > 0)
        step = std::min(step, option("step") * (1 + option("swing") * std::sin(0.7 * window)));
      const List given = mesh.read(options["read"], step);
      wall ? vessel.step_wall(step, given) : vessel.step_fluid(step, given);
      write();
      precice("advance", step);
    }
    if (precice<int>("requiresReadingCheckpoint") != 0)
      vessel = saved;
    else
      ++window;
  }
  precice("finalize");
  std::ofstream file("partner.csv");
  file.precision(17);
  file << "x,displacement\n";
  for (int i = 0; i <= vessel.cells; ++i)
    file << length * i / vessel.cells << ',' << vessel.displacement[i] << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  for (int i = 1; i < argc; ++i) {
    const std::string word = argv[i];
    options.at(word.substr(0, word.find('='))) = word.substr(word.find('=') + 1);
  }
  play();
} catch (const std::exception&) {
  return 1;
}
