// Line plots as SVG, with a logarithmic vertical axis.
#pragma once

#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "posefit/io/detail/compiled.hpp"
#include "studies/study.hpp"

namespace posefit::study {

struct Curve {
  std::string name;
  std::vector<double> values;
};

struct Plot {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<double> xs;  ///< They are spaced evenly, whatever their values.
  std::vector<Curve> curves;

  void write(const std::string& path) const {
    double low = HUGE_VAL;
    double high = 0;
    for (const Curve& curve : curves) {
      for (const double value : curve.values) {
        low = std::min(low, std::max(value, kFloor));
        high = std::max(high, value);
      }
    }
    const int first = static_cast<int>(std::floor(std::log10(low)));
    const int last =
        std::max(static_cast<int>(std::ceil(std::log10(std::max(high, low)))), first + 1);
    const auto x_of = [&](std::size_t i) {
      return 70 + 450.0 * static_cast<double>(i) / static_cast<double>(xs.size() - 1);
    };
    const auto y_of = [&](double value) {
      return 340 - 300 * (std::log10(std::max(value, kFloor)) - first) / (last - first);
    };

    std::string svg =
        R"(<svg xmlns="http://www.w3.org/2000/svg" width="660" height="390" font-family="sans-serif" font-size="13">)"
        "\n<rect width=\"660\" height=\"390\" fill=\"white\"/>\n";
    svg += text(295, 22, title, "middle") + text(295, 380, x_label, "middle");
    svg += "<g transform=\"rotate(-90)\">" + text(-190, 20, y_label, "middle") + "</g>\n";
    for (int power = first; power <= last; ++power) {
      const double y = y_of(std::pow(10.0, power));
      svg += line({{70, y}, {520, y}}, "#ddd") +
             text(62, y + 4, detail::short_text(std::pow(10.0, power)), "end");
    }
    for (std::size_t i = 0; i < xs.size(); ++i)
      svg += text(x_of(i), 358, detail::short_text(xs[i]), "middle");
    for (std::size_t k = 0; k < curves.size(); ++k) {
      std::vector<std::array<double, 2>> points;
      for (std::size_t i = 0; i < xs.size(); ++i)
        points.push_back({x_of(i), y_of(curves[k].values[i])});
      const double y = 50 + 22.0 * static_cast<double>(k);
      const char* colour = kColours[k % kColours.size()];
      svg += line(points, colour) + line({{535, y}, {560, y}}, colour) +
             text(567, y + 4, curves[k].name, "start");
    }
    write_file(path, svg + "</svg>\n");
  }

 private:
  static constexpr double kFloor = 0.01;
  static constexpr std::array kColours{"#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9",
                                       "#8c6d31", "#d55e00", "#7b3294", "#000000", "#999999"};

  static std::string text(double x, double y, const std::string& words, const std::string& anchor) {
    return "<text x=\"" + fixed(x, 0) + "\" y=\"" + fixed(y, 0) + "\" text-anchor=\"" + anchor +
           "\">" + words + "</text>\n";
  }

  static std::string line(const std::vector<std::array<double, 2>>& points,
                          const std::string& colour) {
    std::string element =
        R"(<polyline fill="none" stroke-width="2" stroke=")" + colour + "\" points=\"";
    for (const auto& [x, y] : points) element += fixed(x, 1) + "," + fixed(y, 1) + " ";
    return element + "\"/>\n";
  }
};

}  // namespace posefit::study
