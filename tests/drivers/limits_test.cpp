#include <random>

#include "intima/drivers/memory_limit.h"
#include "intima/drivers/problem.h"
#include "intima/linalg/panel_factors.h"
#include "intima/linalg/trilinos/trilinos_errors.h"
#include "support/program.h"

namespace intima::test {
namespace {

double limit_with(const std::map<std::string, std::string>& files) {
  const Scratch root;
  for (const auto& [name, text] : files) {
    fs::create_directories((root / name).parent_path());
    root.write(name, text);
  }
  return cgroup_memory_limit(root.path());
}

TEST(MemoryLimit, IsTheLeastOfAllGroupsAbove) {
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "0::/slurm/job:7/step\n"},
                        {"sys/fs/cgroup/slurm/memory.max", "9000\n"},
                        {"sys/fs/cgroup/slurm/job:7/memory.max", "4000\n"},
                        {"sys/fs/cgroup/slurm/job:7/step/memory.max", "max\n"},
                        {"sys/fs/cgroup/other/memory.max", "1000\n"}}),
            4000);
  EXPECT_EQ(limit_with({{"proc/self/cgroup", "5:cpu:/a\n4:hugetlb,memory:/job/step\n0::/\n"},
                        {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
                        {"sys/fs/cgroup/memory/job/memory.limit_in_bytes", "3000\n"}}),
            3000);
  EXPECT_EQ(limit_with({}), INFINITY);
}

TEST(MemoryLimit, ARunTooLargeForItsAddressSpaceIsRefusedAtOnce) {
  const Scratch scratch;
  intima(scratch, {"init", source_file("meshes/arch.stl")});
  const auto limited = [&](const std::string& file, const std::string& size) {
    return Process(scratch, Words{"env", "OPENBLAS_NUM_THREADS=1", "prlimit", "--as=1500000000"} +
                                intima_command(Words{"run", file} +
                                               sets({"mesh.cell_size=" + size, "time.end=0.004"})))
        .wait();
  };
  for (const std::string& file : {case_file("fork"), std::string("arch.toml")}) {
    const Exit exit = limited(file, "0.15 mm");
    EXPECT_EQ(exit.code, 2);
    EXPECT_THAT(exit.errors, AllOf(HasSubstr("mesh.cell_size"), HasSubstr("memory")));
  }
  EXPECT_EQ(limited(case_file("fork"), "1.5 mm").code, 0);
}

TEST(SizeLimit, CountsWhatOneRankCanIndex) {
  const Settings settings = validate_case(Document::read(case_file("pulse-tube")));
  EXPECT_THAT(refusal([&] {
                check_size(settings, "mesh.cells", 2e7, 1, {0, 1e7});
              }),
              HasSubstr("the limit is 1e+07 unknowns on one rank"));
  // At degree 2 a cell has 9 unknowns, and reserves 22^2 entries, which must fit an int.
  const Document large = read_case(case_file("pulse-tube"), {"mesh.cells=[5000,1000]"});
  EXPECT_THAT(refusal([&] { problem_of(large).make(validate_case(large), {}); }),
              HasSubstr("the limit is 3.72e+07 unknowns"));
}

TEST(Trilinos, CodesAndThrownNumbersBecomeErrors) {
  EXPECT_NO_THROW(check_trilinos(1, "a remark"));
  EXPECT_THROW(check_trilinos(-2, "a call"), std::runtime_error);
  EXPECT_THROW(with_trilinos("a constructor", [] { throw -4; }), std::runtime_error);
}

TEST(PanelFactors, SolveRandomSystemsWithAndWithoutExchangedRows) {
  std::mt19937 random(8);
  std::normal_distribution<double> entry;
  for (int size = 1; size < 120; size += 3) {
    Triplets entries;
    for (int i = 0; i < size; ++i) {
      entries.emplace_back(i, (i + size % 2) % size, 6);
      for (int k = 0; k < 1 + size % 5; ++k)
        entries.emplace_back(i, random() % size, entry(random));
    }
    const SparseMatrix matrix = sparse_matrix(size, size, entries);
    const Vector exact = scattered_vector(size);
    const PanelFactors factors((PanelFactors::Lu(matrix)));
    ASSERT_LT((factors.solve(matrix * exact) - exact).norm(), 1e-10) << size;
  }
}

}  // namespace
}  // namespace intima::test
