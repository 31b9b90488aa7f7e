#include "posefit/io.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

GeometryFile read_text(const std::string& content, const ReadOptions& options = {}) {
  const sim::Scratch scratch;
  return read_geometry(scratch.write("table.csv", content), options);
}

std::string as_utf16(const std::string& ascii, bool big_endian) {
  std::string bytes;
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

}  // namespace

TEST(Table, EveryOrdinaryFormGivesTheSamePoints) {
  const Points expected{{1.5, -2, 3.25}, {4, 5.5, 1600}, {7.125, 8, 9}};
  const std::string clean = "1.5,-2,3.25\n4,5.5,1600\n7.125,8,9\n";
  for (const std::string& content : std::vector<std::string>{
           clean,
           "\xEF\xBB\xBF" + clean,
           "\xFF\xFE" + as_utf16(clean, false),
           as_utf16(clean, true),
           "1.5 -2  3.25\r4\t5.5 1.6e3\r\n\n 7.125 +8 9",
           "1,5;-2;3,25\n4;5,5;1.600,0\n7,125;8;9\n",
           "1,5 -2 3,25\n4 5,5 1600\n7,125 8 9\n",
           "\"1,5\",\"-2\",\"3,25\"\n4,\"5,5\",1600\n\"7,125\",8,9\n",
           "1.5,\u22122,3.25,\n4,5.5,\"1,600.0\",\n,,,\n7.125,8,9,\n",
           "# probed on 2 May\n3\n1.5 -2 3.25 # first\n4 5.5 1600\n// note\n7.125 8 9\n",
           "Femur 2, case 17\n\nZ [mm];Name;X [mm];Y "
           "[mm]\n3.25;\"a;b\";1.5;-2\n1600;\xE4;4;5.5\n9;c;7.125;8\n",
           "# y x z\n-2 1.5 3.25\n5.5 4 1600\n8 7.125 9\n",
           "X (mm) Y (mm) Z (mm)\n1.5 -2 3.25\n4 5.5 1600\n7.125 8 9\n",
           "1,1.5,-2,3.25\n2,4,5.5,1600\n3,7.125,8,9\n",
           "#1,1.5,-2,3.25\n#2,4,5.5,1600\n#3,7.125,8,9\n",
           "Point 1\t1.5\t-2\t3.25\nPoint 2\t4\t5.5\t1600\nPoint 3\t7.125\t8\t9\n",
           "Name\tVisit\tX\tY\tZ\nPoint 1\tVisit 1\t1.5\t-2\t3.25\nPoint 2\tVisit "
           "1\t4\t5.5\t1600\nPoint 3\tVisit 1\t7.125\t8\t9\n",
           "P 1\t1,5\t-2\t3,25\tOn 2 May 2026\nP 2\t4\t5,5\t1600\tOn 2 May 2026\nP "
           "3\t7,125\t8\t9\tOn 3 May 2026\n",
           "x\ty\tz\tnote\n1.5\t-2\t3.25\t1;2;3;4\n4\t5.5\t1600\t5;6;7;8\n7.125\t8\t9\t1;3;5;7\n",
           "1\t#1\t1.5\t-2\t3.25\n2\t#2\t4\t5.5\t1600\n3\t#3\t7.125\t8\t9\n",
           "1.5 -2 3.25\t9\t9\t9\n4 5.5 1600\t0\t0\t7\n7.125 8 9\t3\t4\t5\n",
           "a 1.5\t-2\t3.25\nb 4.0\t5.5\t1600\nc 7.125\t8\t9\n",
           "1.5 -2 3.25 255 0 12\n4 5.5 1600 0 0 1\n7.125 8 9 3 4 5\n",
           "1.5 -2 3.25 0.2 0.5 0.1\n4 5.5 1600 1 1 1\n7.125 8 9 0.3 0.4 0.5\n"}) {
    SCOPED_TRACE(content);
    const GeometryFile file = read_text(content);
    EXPECT_EQ(file.mesh.vertices, expected);
    EXPECT_TRUE(file.normals.empty());
  }
}

TEST(Table, KeepsNormalsLabelsUnitsAndTheRowsThatItDrops) {
  const GeometryFile file = read_text(
      "name,x [mm],y [mm],z [mm],nx,ny,nz\na,nan,0,0,1,0,0\nb,,1,1,1,0,0\n\xE4,1,2,3,0,-1,0\n");
  EXPECT_EQ(file.normals, (Points{{0, -1, 0}}));
  EXPECT_EQ(file.labels, std::vector<std::string>{"\u00E4"});
  EXPECT_EQ(file.unit, "mm");
  EXPECT_EQ(file.file_row(0), 2U);
  EXPECT_EQ(read_text("x,y,z\n#DIV/0!,1,2\n1.5,2,3\n4,#REF!,6\n").dropped,
            (std::vector<std::size_t>{0, 2}));
  EXPECT_EQ(read_text("1.5 2 3 0.6 0 -0.8\n").normals, (Points{{0.6, 0, -0.8}}));
}

TEST(Table, RefusesWhatItCannotTellWithTheLineAndTheCause) {
  for (const auto& [content, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "the file is empty"},
           {"hello\n", "no rows of numbers"},
           {"1.5 2 3\n4 5\n7 8 9\n", "table.csv:2: this row has 2 columns"},
           {"1.5 2\n4 5 6\n7 8 9\n", "table.csv:1: this row has 2 columns"},
           {"P 1\t1.5\t2\t3\nP 2\t4\t5\nP 3\t7\t8\t9\n", "table.csv:2: this row has 3 columns"},
           {"1.5 2 3O\n4 5 6\n7 8 9\n", "table.csv:1: expected a number for z, but found \"3O\""},
           {"0.1 1.5 2 3\n0.3 4 5 6\n", "options.columns"},
           {"1 1.5 2.5\n2 4.5 5\n3 7 8\n", "row numbers"},
           {"1,5,2,5,3,5\n4,0,5,1,6,2\n", "decimal commas"},
           {"1.5;2;3\n4,5;5;6\n", "decimal comma"},
           {"4\n1.5 2 3\n4 5 6\n", "announces 4 rows, but 2 follow"},
           {"x,y,q\n1.5,2,3\n", "the header lacks"},
           {"x [mm],y [m],z [mm]\n1.5,2,3\n", "mix the units"}}) {
    EXPECT_TRUE(sim::throws<FileError>([&text = content] { read_text(text); }, cause)) << content;
  }
  EXPECT_EQ(read_text("0.1 1.5 2 3\n", {"_,z,y,x"}).mesh.vertices, (Points{{3, 2, 1.5}}));
}

TEST(LineReader, GivesWhatTheWholeFileGivesInAnyPieces) {
  const std::vector<std::string> layouts{"x y z nx ny nz", "x y z"};
  const std::string clean = "1.5,-2,3.25\n4,5.5,1600\n7.125,8,9\n";
  for (const std::string& content : std::vector<std::string>{
           "#1,1.5,-2,3.25\n#2,4,5.5,1600\n#3,7.125,8,9\n", "\xFF\xFE" + as_utf16(clean, false),
           "\xFE\xFF" + as_utf16(clean, true),
           "# y x z\r\n-2 1.5 3.25\r\n% note\r\n5.5 4 1600\r\n8 7.125 9",
           "Case 17\n3\nZ1;X1;Y1\n3,25;1,5;-2\n1.600,0;4;5,5\n9;7,125;8\n",
           "Northing,Easting,H\n-2,1.5,3.25\n5.5,4,1600\n8,7.125,9\n",
           "Point 1\t1.5\t-2\t3.25\nPoint 2\t4\t5.5\t1600\nPoint 3\t7.125\t8\t9\n"}) {
    for (const int together : {1, 2, 9}) {
      std::istringstream stream(content);
      LineReader reader(layouts);
      std::vector<double> values;
      for (bool has_more = true; has_more;) {
        std::string text;
        std::string line;
        for (int i = 0; i < together && (has_more = LineReader::next_line(stream, line)); ++i)
          text += line + '\n';
        const Table rows = reader.parse(text);
        values.insert(values.end(), rows.values.begin(), rows.values.end());
      }
      EXPECT_EQ(values, (std::vector<double>{1.5, -2, 3.25, 4, 5.5, 1600, 7.125, 8, 9})) << content;
    }
  }
  LineReader reader(layouts);
  EXPECT_EQ(reader.parse("# SPACE=RAS\n1,1.5,2,3\n2,4,5,6").size(), 2U);
  const Table third = reader.parse("3,7,8,9");
  EXPECT_EQ(third.values, (std::vector<double>{7, 8, 9}));
  EXPECT_EQ(third.stored_space, Space::ras);
  EXPECT_THROW(reader.parse("4,7,,9"), FileError);
  EXPECT_THROW(reader.parse("hello"), FileError);
}

TEST(Table, TellsTimesAndFramesFromRowNumbers) {
  const sim::Scratch scratch;
  const std::string path = scratch.write("t.txt", "0 1.5 7\n1 2.5 7\n2 3.5 7\n");
  const auto first_column = [&](const std::vector<std::string>& layouts) {
    return read_table(path, layouts).columns[0];
  };
  EXPECT_EQ(first_column({"time x y", "frame x y", "x y"}), "time");
  EXPECT_EQ(first_column({"frame x y", "x y"}), "x");
  EXPECT_EQ(first_column({"frame marker x", "frame x"}), "frame");
}

}  // namespace posefit
