#include "interface/pins.hpp"
#include "posefit/report.hpp"

namespace pins {

TEST(Interface, LastingErrorsAndLandmarks) {
  const Model model(decimate(read_mesh(sample("bunny.ply")), 1000));
  const Points points = read_points(sample("bunny_probes.csv")).points;
  const Landmarks landmarks = pair_points(read_geometry(sample("landmarks_model.csv")),
                                          read_geometry(sample("landmarks_touched.csv")))
                                  .landmarks();
  are<Points>(landmarks.target, landmarks.source);
  EXPECT_EQ(landmarks.labels.at(0), "min_x");

  LocateOptions options;
  options.model_accuracy = 0.3;
  options.landmarks = landmarks;
  options.landmark_noise = 1;
  const Registration result = locate(model, points, options);
  expect_pose(result, read_pose(sample("bunny_probes_pose.txt")), 20);
  are<double>(result.standoff, result.lasting_noise, result.lasting_length);
  are<std::vector<double>>(result.signed_residuals, result.landmark_residuals);
  are<std::vector<std::size_t>>(result.landmark_outliers);
  are<std::optional<double>>(IcpOptions().model_accuracy);

  ReportOptions page;
  page.landmarks = landmarks;
  const Guidance guidance = ProbeGuide(model).advise(result, points);
  const Fit paired = fit(landmarks.target, landmarks.source);
  EXPECT_NE(html_report(guidance, model, points, page).find("min_x"), std::string::npos);
  EXPECT_NE(
      html_report(paired, landmarks.target, landmarks.source, target_errors(paired, points), {})
          .find("row 5"),
      std::string::npos);
}

}  // namespace pins
