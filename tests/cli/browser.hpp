// Opens a report in headless Chromium, if that is on the PATH.
#pragma once

#include "cli/program.hpp"

#define SKIP_WITHOUT_CHROMIUM()                                     \
  if (posefit::sim::run_command("command -v chromium").status != 0) \
  GTEST_SKIP() << "chromium is not on the PATH"

namespace posefit::sim {

/// What the page shows: `drawn` pixels, whether a drag `turns` the view, its `text`, its `layers`,
/// and how many `images`, `scripts`, `requests` and `errors` it has.
inline nlohmann::json inspect_report(const std::string& path) {
  const std::string before =
      "<script>let errors = 0; addEventListener('error', () => errors++, true);</script>";
  const std::string after = R"(<script>
    const view = document.getElementById('view');
    const pixels = () => view.getContext('2d').getImageData(0, 0, view.width, view.height).data;
    const first = pixels();
    view.dispatchEvent(new PointerEvent('pointerdown', {clientX: 100, clientY: 100}));
    dispatchEvent(new PointerEvent('pointermove', {clientX: 220, clientY: 130}));
    const second = pixels();
    document.documentElement.textContent = '@@' + encodeURIComponent(JSON.stringify({
      drawn: first.filter((value, i) => i % 4 === 3 && value > 0).length,
      turns: second.filter((value, i) => value !== first[i]).length > 10000,
      text: document.body.innerText,
      layers: [...document.querySelectorAll('#layers label')].map((label) => label.textContent),
      stills: [...document.querySelectorAll('#stills div')].map((still) => still.textContent),
      images: document.images.length, scripts: document.scripts.length - 2,
      requests: performance.getEntriesByType('resource').length, errors})) + '@@';
  </script>)";
  const Scratch scratch;
  std::string page = file_content(path);
  page.insert(page.find("<title>"), before);
  const std::string as_root = run_command("id -u").out == "0\n" ? " --no-sandbox" : "";
  const Run run = run_command(
      "chromium --headless --disable-gpu --disable-quic --no-first-run "
      "--disable-background-networking "
      "--disable-component-update --disable-sync --user-data-dir=" +
      scratch.path("profile") + as_root + " --dump-dom file://" +
      scratch.write("page.html", page + after));
  std::string decoded;
  for (std::size_t i = run.out.find("@@") + 2; i < run.out.rfind("@@") && i < run.out.size(); ++i) {
    decoded += run.out[i] == '%'
                   ? static_cast<char>(std::stoi(run.out.substr(i + 1, 2), nullptr, 16))
                   : run.out[i];
    i += run.out[i] == '%' ? 2 : 0;
  }
  return nlohmann::json::parse(decoded);
}

}  // namespace posefit::sim
