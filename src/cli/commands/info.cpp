#include "cli/shared_options.hpp"

namespace posefit::cli {
namespace {

struct InfoCommand : SharedOptions {
  std::string path;

  ExitStatus run() const {
    const GeometryFile file = load(path, reading);
    const Eigen::AlignedBox3d box = bounding_box(file.mesh.vertices);
    if (json) {
      Json info =
          Json::object().set("format", file.format).set("points", file.mesh.vertices.size());
      info.set("triangles", file.mesh.triangles.size())
          .set("normals", !file.normals.empty())
          .set("dropped", file.dropped.size());
      info.set("min", box.isEmpty() ? Json() : box.min())
          .set("max", box.isEmpty() ? Json() : box.max());
      print(with_space(info).text() + "\n");
      return kAllOk;
    }
    std::string text = summary_line("Format", file.format);
    text += summary_line("Points", std::to_string(file.mesh.vertices.size()) +
                                       (file.normals.empty() ? "" : ", with normals"));
    text += summary_line("Triangles", std::to_string(file.mesh.triangles.size()));
    if (!box.isEmpty()) {
      const double resolution = 1e-5 * box.sizes().maxCoeff();
      text += summary_line("Min", vector_text(box.min(), resolution));
      text += summary_line("Max", vector_text(box.max(), resolution));
      text += summary_line("Size", vector_text(box.sizes().eval(), resolution) +
                                       (file.unit.empty() ? "" : " " + file.unit));
    }
    if (file.stored_space) text += summary_line("Space", to_string(*file.stored_space));
    print(text);
    return kAllOk;
  }
};

}  // namespace

Command info_command() {
  const auto self = std::make_shared<InfoCommand>();
  return {"info", "Shows what a mesh, cloud or table of points holds",
          "posefit info data/bunny.ply",
          self->with({{"FILE", "FILE", "The file to read", &self->path}}, {"--columns", "--json"}),
          [self] { return self->run(); }};
}

}  // namespace posefit::cli
