// Every reader and writer. Link posefit::io.
#pragma once

#include "posefit/io/camera.hpp"
#include "posefit/io/common_space.hpp"
#include "posefit/io/depth_image.hpp"
#include "posefit/io/file_error.hpp"
#include "posefit/io/geometry.hpp"
#include "posefit/io/line_reader.hpp"
#include "posefit/io/pairs.hpp"
#include "posefit/io/pose.hpp"
#include "posefit/io/table.hpp"
#include "posefit/io/text.hpp"
