// The times of `locate` on one thread, in Embree's closest-point queries near the bunny.
#include "posefit/probing/guide.hpp"
#include "studies/study.hpp"
#include "support/guided.hpp"
#include "support/parts.hpp"
#include "timings/embree.hpp"

namespace posefit::study {
namespace {

class SpeedTable {
 public:
  explicit SpeedTable(const Arguments& arguments) : arguments_(arguments) {
    Random random;
    queries_ = SurfaceSampler(bunny_).draw(1 << 16, random).points;
    for (Eigen::Vector3d& query : queries_) query += 0.5 * random.normal_vector();
    options_.threads = 1;
  }

  void print() {
    print_header("One thread, in near queries", {"Work", "Mean", "95th percentile", "Mean, ms"});
    for (const std::size_t count : {20, 12, 8})
      print_solves(counted(count, "point") + " on the bunny", bunny_, bunny_, {count}, options_);
    print_solves("100 points at a = 2", bunny_, bunny_, {100, 2}, options_);
    print_solves("20 points of another object", bunny_, sim::protocol_mesh("dragon"), {}, options_);
    LocateOptions machined = options_;
    machined.noise = 0.006;
    machined.up_to_symmetry = true;
    for (const sim::Part& part : sim::symmetric_parts())
      print_solves(part.name, part.mesh, part.mesh, {30, 0.01}, machined);
    print_updates(6, 20);
    print_updates(15, 20);
    print_updates(21, 100);
    print_updates(101, 2000);

    std::array<Sample, 3> builds;
    for (int round = 0; round < 21; ++round) {
      builds[0].values.push_back(timed([&] {
                                   return bench::EmbreeScene(bunny_).distance({0, 0, 0});
                                 }).second);
      for (const int threads : {1, 2})
        builds[threads].values.push_back(timed([&] {
                                           return Model(bunny_, {0, {}, threads});
                                         }).second);
    }
    std::cout << "\nPreparing the bunny takes " << fixed(builds[1].median(), 0) << " ms, or "
              << fixed(builds[1].median() / builds[0].median())
              << " times Embree's build; on two threads, " << fixed(builds[2].median(), 0)
              << " ms.\n";
  }

 private:
  /// The yardstick is taken before and after each row, since the machine's speed drifts.
  template <class Work>
  void print_times(const std::string& name, const Work& work) {
    const auto query_time = [&] {
      return timed([&] {
               double sum = 0;
               for (const Eigen::Vector3d& query : queries_) sum += peer_.distance(query);
               return sum;
             }).second /
             static_cast<double>(queries_.size());
    };
    const double before = query_time();
    Sample times;
    Random random(arguments_.seed);
    while (times.values.size() < arguments_.trials) work(random, times.values);
    const double unit = std::min(before, query_time());
    print_row({name, fixed(times.mean() / unit, 0),
               fixed(detail::quantile(times.values, 0.95) / unit, 0), fixed(times.mean(), 1)});
  }

  void print_solves(const std::string& name, const Mesh& mesh, const Mesh& touched,
                    const sim::Protocol& protocol, const LocateOptions& options) {
    const Model model(mesh);
    const SurfaceSampler sampler(touched);
    print_times(name, [&](Random& random, std::vector<double>& times) {
      const sim::Trial trial = sim::draw_trial(model.surface(), sampler, protocol, random);
      times.push_back(timed([&] { return locate(model, trial.source.points, options); }).second);
    });
  }

  /// With the predicted error and the next probe.
  void print_updates(std::size_t first, std::size_t last) {
    const Model model(bunny_);
    const ProbeGuide guide(model);
    const SurfaceSampler sampler(bunny_);
    const std::string name =
        "A live update, points " + std::to_string(first) + " to " + std::to_string(last);
    print_times(name, [&](Random& random, std::vector<double>& times) {
      LiveRegistration live(model, options_);
      const sim::Trial trial = sim::draw_trial(model.surface(), sampler, {last}, random);
      for (const Eigen::Vector3d& point : trial.source.points) {
        const double time = timed([&] {
                              const Registration& result = live.add(point);
                              return guide.advise(result, live.source().points);
                            }).second;
        if (live.source().points.size() >= first) times.push_back(time);
      }
    });
  }

  const Arguments& arguments_;
  Mesh bunny_ = sim::protocol_mesh("bunny");
  bench::EmbreeScene peer_{bunny_};
  Points queries_;
  LocateOptions options_;
};

void print_speed(const Arguments& arguments) { SpeedTable(arguments).print(); }

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 300, posefit::study::print_speed);
}
