// Poses that carry their covariance.
#include "jobs.hpp"

namespace posefit::python {

void bind_uncertain_poses(py::module_& module) {
  const auto make = [](const std::optional<Pose>& pose,
                       const std::optional<PoseCovariance>& covariance) {
    return UncertainPose{pose.value_or(Pose::Identity()), covariance.value_or(PoseCovariance())};
  };
  Record<UncertainPose> record(module, "UncertainPose",
                               "A pose T_a_b with its covariance. Chain them with @.",
                               "(pose, covariance)", make, "With no covariance, it is exact.");
  record.field("pose", &UncertainPose::pose)
      .field("covariance", &UncertainPose::covariance)
      .method(
          "inverse(self)", [](const UncertainPose& self) { return self.inverse(); }, "T_b_a.")
      .method(
          "_times(self, other)",
          [](const UncertainPose& self, const UncertainPose& other) { return self * other; },
          "self @ other. Their errors are taken to be independent.")
      .method(
          "error_at(self, point)",
          [](const UncertainPose& self, const Eigen::Vector3d& point) {
            return self.error_at(point);
          },
          "The error of where it puts a point of frame b.")
      .method(
          "to_ros(self)", [](const UncertainPose& self) { return self.to_ros(); },
          "The covariance as in a ROS PoseWithCovariance.")
      .method(
          "to_gtsam(self)", [](const UncertainPose& self) { return self.to_gtsam(); },
          "As for a GTSAM Pose3.")
      .method(
          "to_sophus(self)", [](const UncertainPose& self) { return self.to_sophus(); },
          "As for a Sophus SE3.")
      .method(
          "to_ceres(self)", [](const UncertainPose& self) { return self.to_ceres(); },
          "As for a position and a quaternion in Ceres.")
      .method("from_ros(pose, matrix)", UncertainPose::from_ros, "The inverse of to_ros.")
      .method("from_gtsam(pose, matrix)", UncertainPose::from_gtsam, "The inverse of to_gtsam.")
      .method("from_sophus(pose, matrix)", UncertainPose::from_sophus, "The inverse of to_sophus.")
      .method("from_ceres(pose, matrix)", UncertainPose::from_ceres, "The inverse of to_ceres.")
      .with_json();
  const py::object type = module.attr("UncertainPose");
  mix_in(type, "UncertainPoseMethods");
  type.attr("__array_ufunc__") = py::none();  // NumPy then leaves `array @ pose` to it.
}

}  // namespace posefit::python
