// Prints the geometry that dxflib, QCAD's DXF reader, finds in a file: one record on each line.

#include <cstdio>

#include <dxflib/dl_creationadapter.h>
#include <dxflib/dl_dxf.h>

struct Printer : DL_CreationAdapter {
    void setVariableInt(const std::string& key, int value, int) override {
        if (key == "$INSUNITS") std::printf("unit %d\n", value);
    }
    void addPolyline(const DL_PolylineData& polyline) override {
        std::printf("polyline %d %d\n", polyline.flags & 1, getAttributes().getColor24());
    }
    void addVertex(const DL_VertexData& vertex) override {
        std::printf("vertex %.12f %.12f %.12f\n", vertex.x, vertex.y, vertex.bulge);
    }
};

int main(int count, char** arguments) {
    Printer printer;
    DL_Dxf reader;
    return count == 2 && reader.in(arguments[1], &printer) ? 0 : 1;
}
