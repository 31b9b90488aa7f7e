// What scanners, digitisers, robots, trackers and calibration tools write. Each group holds the
// same thing in every format.
#pragma once

#include "io/samples.hpp"

namespace posefit::sim {

/// With `format` 6 and up it is LAS 1.4. A point that is withheld follows the square.
inline std::string las_square(int format, char minor = 2) {
  const bool is_new = format >= 6;
  std::string bytes = "LASF" + std::string(is_new ? 381 : 233, '\0');
  const auto put = [&](std::size_t at, const std::string& part) {
    bytes.replace(at, part.size(), part);
  };
  put(24, {1, is_new ? '\4' : minor});
  put(96, bytes_of<int>({int(bytes.size())}));
  put(104, char(format) + bytes_of<short>({34}) + bytes_of<int>({is_new ? 0 : 5}));
  put(131, bytes_of<double>({0.25, 0.5, 0.125, 1000, -2, 0}));
  if (is_new) put(247, bytes_of<std::int64_t>({5}));
  for (const auto& [x, y] : {std::pair(0, 0), {2, 0}, {2, 2}, {0, 2}, {9, 9}}) {
    bytes += bytes_of<int>({4 * (x - 1000), 2 * (y + 2), 8}) + std::string(22, '\0');
    if (x == 9) put(bytes.size() - 19, is_new ? "\4" : "\x80");
  }
  return bytes;
}

/// The square with its two triangles, in RAS where the format says so.
inline std::vector<SampleFile> freesurfer_samples() {
  const auto big_endian = [](std::string bytes) {
    for (auto word = bytes.begin(); word != bytes.end(); word += 4) std::reverse(word, word + 4);
    return bytes;
  };
  return {
      {"skin.surf",
       "\xFF\xFF\xFE"
       "created by a test\n\n" +
           big_endian(bytes_of<int>({4, 2}) +
                      bytes_of<float>({0, 0, 1, -2, 0, 1, -2, -2, 1, 0, -2, 1}) +
                      bytes_of<int>({0, 1, 2, 0, 2, 3, 2, 0, 20})) +
           "valid = 1\ncras   = 1.5 -20 0\n"},
      {"numbered.tri", "4\n1 0 0 1\n2 2 0 1\n3 2 2 1\n4 0 2 1\n2\n1 1 2 3\n2 1 3 4\n"},
      {"plain.tri",
       "4\r\n0 0 1 0 0 1\r\n2 0 1 0 0 1\r\n2 2 1 0 0 1\r\n0 2 1 0 0 1\r\n2\r\n1 2 3\r\n1 3 4"},
      {"ascii.tri",
       "#!ascii version of skin\n4 2\n0 0 1 0\n-2 0 1 0\n-2 -2 1 0\n0 -2 1 0\n0 1 2 0\n0 2 3 0\n"}};
}

/// The square of `square_samples`.
inline std::vector<SampleFile> device_samples() {
  const std::string ptx_start = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n";
  const auto mitk_point = [](int id, int x, int y) {
    return "<point><id>" + std::to_string(id) + "</id><specification>0</specification><x>" +
           std::to_string(x) + "</x><y>" + std::to_string(y) + "</y><z> 0 </z></point>\n";
  };
  std::vector<SampleFile> samples{
      {"survey.csv", "Point,Northing,Easting,Elevation\nA,0,0,1\nB,0,2,1\nC,2,2,1\nD,2,0,1\n"},
      {"geodetic.csv", "No;X (North);Y (East);H\n7;0;0;1\n8;0;2;1\n9;2;2;1\n11;2;0;1\n"},
      {"ras.csv", "Name,S [mm],R [mm],A [mm]\nk,1,0,0\nl,1,-2,0\nm,1,-2,-2\nn,1,0,-2\n"},
      {"placed.csv",
       "label,l,p,s,defined\nk,0,0,1,1\nq,0,0,0,0\nl,2,0,1,1\nm,2,2,1,1\nn,0,2,1,1\n"},
      {"affix.csv", "ct_y,ct_x,ct_z\n0,0,1\n0,2,1\n2,2,1\n2,0,1\n"},
      {"cmm.csv", "Name,X,Y,Z,I,J,K\nk,0,0,1,0,0,1\nl,2,0,1,0,0,1\nm,2,2,1,0,0,1\nn,0,2,1,0,0,1\n"},
      {"mixed.csv", "0 0 1\n2\t0\t1\n2\t2\t1\n0\t2\t1\n"},
      {"trajectory.csv",
       "0.5 0 0 1 0 0 0 1\n0.6 2 0 1 0 0 0 1\n0.7 2 2 1 0 1 0 0\n0.8 0 2 1 0 0 0 1\n"},
      {"two.pts", "1\n0 0 1 -20 255 0 0\n3\n2 0 1 7 0 9 0\n2 2 1 8 1 2 3\n0 2 1 9 4 5 6\n"},
      {"words.nc",
       "%\nG21 G90 (touches)\nN10 G1 X0 Y0 Z1. F100\nX2.0 ; along\nx2y+2\nX:0 Y:2 Z:1\nM30\n"},
      {"remarks.nc",
       "M92 X80 Y80 Z400\n(P#1; 50%) X0 Y0 Z1\nM117 Touch 2\nX2 (touch #2) Y0 Z1 M8\n\"Y2\"\nX0 # "
       "last\n"},
      {"marlin.nc",
       "X:0.00 Y:0.00 Z:1.00 E:0.00 Count X:0 Y:0 Z:400\nok\necho:busy: processing\nok X:2.00 "
       "Y:0.00 Z:1.00 E:0.00 Count A:160 B:0 Z:400\nBed X: 2.00 Y: 2.00 Z: 1.00\nX:0 Y:2 Z:1E:0\n"},
      {"probe.grbl",
       "<Idle|MPos:5.0,5.0,5.0>\nG38.2 Z-9 "
       "F50\n[PRB:0.000,0.000,1.000:1]\nok\n[PRB:7.000,7.000,-9.000:0]\n12:00:01 < "
       "[PRB:2.000,0.000,1.000:1]\n[PRB:2;2;1:1]\n\"[PRB:0,2,1]\"\n"},
      {"linuxcnc.csv",
       "0 0 1 0 0 0 0 0 0\n2 0 1 0 0 0 0 0 0\n2 2 1 0 0 0 0 0 0\n0 2 1 0 0 0 0 0 0\n"},
      {"export.brainsight",
       "# Version: 14\n# Target Name\tLoc. X\tLoc. Y\tLoc. Z\n# Sample Name\tSession "
       "Name\tIndex\tLoc. X\tLoc. Y\tLoc. Z\tm0n0\n"
       "Sample 1\tVisit 1\t1\t0\t0\t1\t1\nSample 2\tVisit "
       "1\t2\t(null)\t(null)\t(null)\t(null)\nSample 3\tVisit 1\t3\t2\t0\t1\t1\nSample 4\tVisit "
       "1\t4\t2\t2\t1\t1\nSample 5\tVisit 1\t5\t0\t2\t1\t1\n"},
      {"two.ptx",
       "1\n3\n" + ptx_start +
           "1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n0 0 1 0.5\n0 0 0 0.5\n2 0 1 0.5\n2\n1\n" +
           ptx_start + "0 1 0 0\n-1 0 0 0\n0 0 1 0\n2 0 1 1\n2 0 0 0.5 1 2 3\n2 2 0 0.5 1 2 3\n"},
      {"head.pos", "2\n1\t\t0\t0\t1\n2\tCz\t2\t0\t1\nnasion\t2\t2\t1\nleft\t0\t2\t1\n"},
      {"head.hsp", "3\t200\n//Shape file\n2\n%N\tName\n%F\t9\t0\t0\n4\t3\n" + kCornerLines},
      {"coils.elp",
       "3\t2\n//Probe file\n1\n%N\tName\n0\t4\n%F\t9\t0\t0\n%S\t400\n%N\tk\n0 0 "
       "1\n%S\t400\n%N\tl\n2 0 1\n"
       "%S\t400\n%N\tm\n2 2 1\n%S\t400\n%N\tn\n0 2 1\n"},
      {"cap.elc",
       "# ASA\nReferenceLabel avg\nUnitPosition mm\nNumberPositions= 3\nPositions\nk : 0 0 1\nl: 2 "
       "0 1\n2 2 1\n"
       "Labels\nk l\nm\nNumberHeadShapePoints=1\nHeadShapePoints\n0 2 1\n"},
      {"picked.pp",
       "<!DOCTYPE PickedPoints>\n<PickedPoints><DocumentData/>\n"
       R"(<point x="0" y="0" z="1" active="1" name="k"/><point x="5" y="5" z="5" active="0" name="q"/>
                       <point y="0" x="2" z="1" name="l"/><point x="2" y="2" z="1" name="m"/>
                       <point x="0" y="2" z="1" name="n"/></PickedPoints>)"},
      {"set.mps", R"(<?xml version="1.0"?><point_set_file><point_set><time_series><Geometry3D>
                     <IndexToWorld m_0_0="0" m_0_1="-1" m_0_2="0" m_1_0="1" m_1_1="0" m_1_2="0" m_2_0="0" m_2_1="0" m_2_2="1"/>
                     <Offset x="2" y="0" z="1"/></Geometry3D>)" +
                      mitk_point(0, 0, 2) + mitk_point(1, 0, 0) + mitk_point(2, 2, 0) +
                      mitk_point(3, 2, 2) + "</time_series></point_set></point_set_file>"},
      {"000000.bin", bytes_of<float>({0, 0, 1, 0.5, 2, 0, 1, 0, 2, 2, 1, 1, 0, 2, 1, 0.25})},
      {"old.las", las_square(3)},
      {"new.las", las_square(6)}};
  for (SampleFile& sample : samples) sample.has_faces = false;
  return samples;
}

/// Two poses: no turn at (4, 5, 6); and at (1, 2, 3), the turn that takes x to y, y to z and z to
/// x.
inline std::vector<SampleFile> log_samples() {
  const std::string still = "1 0 0 4 0 1 0 5 0 0 1 6";
  const std::string turned = "0 0 1 1 1 0 0 2 0 1 0 3";
  const auto plus_frames = [&](const std::string& is) {
    std::string text;
    int frame = 0;
    for (const std::string& matrix : {still, std::string("0 0 0 0 0 0 0 0 0 0 0 0"), turned}) {
      const std::string key = "Seq_Frame000" + std::to_string(frame++) + "_";
      text.append(key)
          .append("StylusToTrackerTransform")
          .append(is)
          .append(matrix)
          .append(" 0 0 0 1\n");
      text.append(key)
          .append("StylusToTrackerTransformStatus")
          .append(is)
          .append(frame == 2 ? "MISSING\n" : "OK\n");
      text.append(key).append("Timestamp").append(is).append(std::to_string(frame)).append("\n");
    }
    return text;
  };
  const std::string none = "-3.697314E28,";
  return {
      {"tum.log", "0.5 4 5 6 0 0 0 1\n1.5 1 2 3 0.5 0.5 0.5 0.5\n"},
      {"first.log", "qw,qx,qy,qz,tx,ty,tz\n1,0,0,0,4,5,6\n0.5,0.5,0.5,0.5,1,2,3\n"},
      {"euroc.log",
       "#timestamp, p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], "
       "q_RS_z [], v_RS_R_x [m s^-1]\n"
       "500000000,4,5,6,1,0,0,0,7\n1500000000,1,2,3,0.5,0.5,0.5,0.5,7\n"},
      {"ros.log",
       "%time,field.header.stamp,field.header.frame_id,field.transform.translation.x,field."
       "transform.translation.y,"
       "field.transform.translation.z,field.transform.rotation.x,field.transform.rotation.y,field."
       "transform.rotation.z,"
       "field.transform.rotation.w\n7,500000000,base,4,5,6,0,0,0,1\n8,1500000000,base,1,2,3,0.5,0."
       "5,0.5,0.5\n"},
      {"titled.log",
       "Run 7\n# P RS R X,P RS R Y,P RS R Z,Q RS W,Q RS X,Q RS Y,Q RS "
       "Z\n4,5,6,1,0,0,0\n1,2,3,0.5,0.5,0.5,0.5\n"},
      {"abb.log", "x,y,z,q1,q2,q3,q4\n4,5,6,1,0,0,0\n1,2,3,0.5,0.5,0.5,0.5\n"},
      {"kuka.log", "X;Y;Z;A;B;C\n4;5;6;0;0;0\n1;2;3;90,0;0;90\n"},
      {"fanuc.log", "X,Y,Z,W,P,R\n4,5,6,0,0,0\n1,2,3,90,0,90\n"},
      {"rpy.log", "x y z yaw[deg] pitch[deg] roll[deg]\n4 5 6 0 0 0\n1 2 3 90 0 90\n"},
      {"rvec.log",
       "rvec_x,rvec_y,rvec_z,tvec_x,tvec_y,tvec_z\n0,0,0,4,5,6\n1.2091995762,1.2091995762,1."
       "2091995762,1,2,3\n"},
      {"kitti.log", still + "\n" + turned + "\n"},
      {"timed.log", "0.5 " + still + " 0 0 0 1\n1.5 " + turned + " 0 0 0 1\n"},
      {"cells.log",
       "tx,ty,tz,r11,r12,r13,r21,r22,r23,r31,r32,r33\n4,5,6,1,0,0,0,1,0,0,0,1\n1,2,3,0,0,1,1,0,0,0,"
       "1,0\n"},
      {"stacked.log", "1 0 0 4\n0 1 0 5\n0 0 1 6\n0 0 0 1\n\n0 0 1 1\n1 0 0 2\n0 1 0 3\n0 0 0 1\n"},
      {"threes.log", "1 0 0 4\n0 1 0 5\n0 0 1 6\n0 0 1 1\n1 0 0 2\n0 1 0 3\n"},
      {"ndi.log",
       "Tools,Port 0x01: Pointer,Frame,Face,State,Rz,Ry,Rx,Tx,Ty,Tz,Error,Markers,State,Tx,Ty,Tz\r"
       "1,Port 0x01: Pointer,100,1,OK,0,0,0,4,5,6,0.2,1,OK,9,9,9\r"
       "1,Port 0x01: Pointer,103,1,Too Few Markers," +
           none + none + none + none + none + none +
           "0,0\r"
           "1,Port 0x01: Pointer,106,1,OK,90,0,90,1,2,3,0.2,1,OK,9,9,9\r"},
      {"mha.log", "ObjectType = Image\nNDims = 3\n" + plus_frames(" = ") +
                      "ElementDataFile = LOCAL\n\xFF" + std::string(3, '\0')},
      {"nrrd.log",
       "NRRD0004\n# made up\ntype: uint8\n" + plus_frames(":=") + "\n\xFF" + std::string(3, '\0')},
      {"opencv.log",
       "%YAML:1.0\nT_0: !!opencv-matrix\n  rows: 3\n  cols: 4\n  data: [1,0,0,4,0,1,0,5,0,0,1,6]\n"
       "T_1: [[0,0,1,1],[1,0,0,2],[0,1,0,3],[0,0,0,1]]\n"},
      {"xml.log", "<?xml version=\"1.0\"?><opencv_storage><poses><_><cols>4</cols><data>" + still +
                      "</data></_><_><data>" + turned + "</data></_></poses></opencv_storage>"}};
}

/// fx = 600, fy = 602, the centre (322, 238), and k1 k2 p1 p2 = −0.25, 0.125, 0.5, 0.
inline std::vector<SampleFile> camera_samples() {
  const std::string k = "[600, 0, 322, 0, 602, 238, 0, 0, 1]";
  const auto pickled = [](const std::string& shape, const std::string& is_fortran,
                          const std::string& bytes) {
    return " !!python/object/apply:numpy.core.multiarray._reconstruct\n  args: []\n  state: "
           "!!python/tuple\n  - 1\n"
           "  - !!python/tuple\n    - " +
           shape +
           "\n  - !!python/object/apply:numpy.dtype\n    args:\n    - f8\n"
           "    state: !!python/tuple\n    - 3\n    - <\n  - " +
           is_fortran + "\n  - !!binary |\n    " + base64(bytes) + "\n";
  };
  return {
      {"flat.camera", "camera_matrix: " + k + "\nk1: -0.25\nk2: 0.125\np1: 0.5\n"},
      {"kalibr.camera",
       "cam0:\n  camera_model: pinhole\n  intrinsics: [600, 602, 322, 238]\n  distortion_model: "
       "radtan\n"
       "  distortion_coeffs: [-0.25, 0.125, 0.5, 0]\n  resolution: [640, 480]\n  rostopic: "
       "/cam0\n"},
      {"colmap.camera", "# CAMERA_ID, MODEL\n1 OPENCV 640 480 600 602 322 238 -0.25 0.125 0.5 0\n"},
      {"orb.camera",
       "%YAML:1.0\nCamera.type: \"PinHole\"\nCamera1.fx: 600\nCamera1.fy: 602\nCamera1.cx: "
       "322\nCamera1.cy: 238\n"
       "Camera1.k1: -0.25\nCamera1.k2: 0.125\nCamera1.p1: 0.5\nCamera.width: "
       "640\nViewer.PointSize: 2\n"},
      {"xml.camera",
       "<?xml version=\"1.0\"?>\n<opencv_storage><K "
       "type_id=\"opencv-matrix\"><rows>3</rows><data>\n600. 0. 322. 0.\n"
       "602. 238. 0. 0. 1.</data></K><distCoeffs><data>-0.25 0.125 0.5 0. "
       "0.</data></distCoeffs></opencv_storage>"},
      {"bop.camera",
       R"({"7": {"cam_K": [600, 0, 322, 0, 602, 238, 0, 0, 1], "depth_scale": 0.1, "dist": [-0.25, 0.125, 0.5, 0, 0], "cam_t_w2c": [1, 2, 3]}})"},
      {"open3d.camera",
       R"({"width": 640, "intrinsic_matrix": [600, 0, 0, 0, 602, 0, 322, 238, 1], "dist": [[-0.25, 0.125, 0.5, 0, 0]]})"},
      {"binned.camera",
       "header:\n  frame_id: c\nwidth: 2000\nheight: 1500\ndistortion_model: plumb_bob\nd:\n- "
       "-0.25\n- 0.125\n- 0.5\n- 0\n- 0\n"
       "k: [1200, 0, 744, 0, 1806, 744, 0, 0, 1]\nbinning_x: 2\nbinning_y: 3\nroi:\n  x_offset: "
       "100\n  y_offset: 30\n"
       "  width: 1280\n  height: 1440\n  do_rectify: false\n---\n"},
      {"numpy.camera",
       "mtx:" +
           pickled("3\n    - 3", "true", bytes_of<double>({600, 0, 0, 0, 602, 0, 322, 238, 1})) +
           "dist:" + pickled("5", "false", bytes_of<double>({-0.25, 0.125, 0.5, 0, 0}))}};
}

/// The samples of every reader.
inline std::vector<SampleFile> fuzzing_samples() {
  std::vector<SampleFile> all = all_samples();
  all.push_back({"typed.lines", "# note\nName,X,Y,Z\n#1,1.5,2,3\n#2,4,5,6\n\nb,7,,9\n"});
  for (const auto& group :
       {device_samples(), freesurfer_samples(), log_samples(), camera_samples()})
    all.insert(all.end(), group.begin(), group.end());
  return all;
}

}  // namespace posefit::sim
