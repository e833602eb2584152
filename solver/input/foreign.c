/* Formats that users will try and that are not read, with the commands that convert them. */
#include "solver/base/memory.h"
#include "solver/input/formats.h"

#define FROM_CAD(suffix)                    \
    "Convert it with `gmsh -2 part." suffix \
    " -clcurv 36 -o part.stl`, or export STL from the CAD program"
#define BY_MESHIO(suffix, target) "Convert it with `meshio convert part." suffix " part." target "`"
#define BY_IMAGEMAGICK(suffix) "Convert it with `convert scan." suffix " scan.tif` (ImageMagick)"
#define BY_ITK(suffix)                                                                           \
    "Convert it with `python -c \"import SimpleITK as s; s.WriteImage(s.ReadImage('scan." suffix \
    "'), 'scan.tif')\"`"
#define BY_TRIMESH(suffix)                                                    \
    "Convert it with `python -c \"import trimesh; trimesh.load('part." suffix \
    "', force='mesh').export('part.stl')\"`"
#define BY_ICONV "Convert it with `iconv -f UTF-16 -t UTF-8 FILE > NEW`"

enum {
    ANYWHERE = -1, /* in the first HEAD_BYTES */
    HEAD_BYTES = 512
};

/* The first row that matches is taken. */
static const struct {
    int offset;
    const char *signature;
    const char *what;
    const char *advice;
} foreign[] = {
    {0, "ISO-10303-21", "a STEP model", FROM_CAD("step")},
    {72, "S      1", "an IGES model", FROM_CAD("igs")},
    {72, "S0000001", "an IGES model", FROM_CAD("igs")},
    {ANYWHERE, "CASCADE Topology", "an OpenCASCADE model", FROM_CAD("brep")},
    {0, "**ABCDEFGHIJKLMNOPQRSTUVWXYZ", "a Parasolid model", "Export STL from the CAD program"},
    {0, "\xD0\xCF\x11\xE0", "a program's own document", "Export STL from the CAD program"},
    {ANYWHERE, "SetFactory(", "a Gmsh script", "Mesh it with `gmsh -3 part.geo -o part.msh`"},
    {ANYWHERE, "Point(1)", "a Gmsh script", "Mesh it with `gmsh -3 part.geo -o part.msh`"},
    {0, "$NOD", "a mesh of Gmsh 1",
     "Convert it with `gmsh old.msh -save -format msh41 -o new.msh`"},
    {0, "CDF\x01", "an Exodus mesh or other netCDF data", BY_MESHIO("exo", "inp")},
    {0, "CDF\x02", "an Exodus mesh or other netCDF data", BY_MESHIO("exo", "inp")},
    {0, "CDF\x05", "an Exodus mesh or other netCDF data", BY_MESHIO("exo", "inp")},
    {0, "\x89HDF", "HDF5, perhaps an Exodus or MED mesh",
     "Convert a mesh with `meshio convert part.exo part.inp`, and an array with `python -c "
     "\"import h5py, numpy; numpy.save('scan.npy', h5py.File('scan.h5')['NAME'])\"`"},
    {0, "MATLAB ", "a MATLAB workspace",
     "Convert it with `python -c \"import numpy, scipy.io; numpy.save('scan.npy', "
     "scipy.io.loadmat('scan.mat')['NAME'])\"`"},
    {0, "\x1F\x8B", "compressed with gzip", "Unpack it with `gunzip FILE`"},
    {0, "BZh", "compressed with bzip2", "Unpack it with `bunzip2 FILE`"},
    {0, "\xFD\x37zXZ", "compressed with xz", "Unpack it with `unxz FILE`"},
    {0, "\x28\xB5\x2F\xFD", "compressed with Zstandard", "Unpack it with `unzstd FILE`"},
    {0, "7z\xBC\xAF", "a 7-Zip archive", "Unpack it with `7z x FILE`"},
    {257, "ustar", "a tar archive", "Unpack it with `tar xf FILE`"},
    {0, "PK\x03\x04", "a zip archive, such as .npz or .3mf",
     "Unpack it with `unzip FILE`; for a 3MF model, export STL instead"},
    {0, "# vtk DataFile", "a VTK file", BY_MESHIO("vtk", "inp")},
    {ANYWHERE, "<VTKFile", "a VTK file", BY_MESHIO("vtu", "inp")},
    {ANYWHERE, "<Xdmf", "an XDMF mesh", BY_MESHIO("xdmf", "inp")},
    {0, "MeshVersionFormatted", "a Medit mesh", BY_MESHIO("mesh", "inp")},
    {ANYWHERE, "BEGIN BULK", "a Nastran deck", BY_MESHIO("bdf", "inp")},
    {0, "*KEYWORD", "an LS-DYNA deck", "Export the mesh as an Abaqus .inp"},
    {0, "    -1", "an I-DEAS universal file", "Convert it with `gmsh part.unv -save -o part.msh`"},
    {0, "ply", "a PLY surface", BY_MESHIO("ply", "stl")},
    {0, "OFF", "an OFF surface", BY_MESHIO("off", "stl")},
    {0, "glTF", "a glTF scene", BY_TRIMESH("glb")},
    {ANYWHERE, "<COLLADA", "a COLLADA scene", BY_TRIMESH("dae")},
    {0, "\xFF\xD8\xFF", "a JPEG picture", BY_IMAGEMAGICK("jpg")},
    {0, "GIF8", "a GIF picture", BY_IMAGEMAGICK("gif")},
    {0, "BM", "a BMP picture", BY_IMAGEMAGICK("bmp")},
    {128, "DICM", "a DICOM scan", BY_ITK("dcm")},
    {344, "n+1", "a NIfTI scan", BY_ITK("nii")},
    {0, "NRRD000", "an NRRD scan", BY_ITK("nrrd")},
    {0, "ObjectType", "a MetaImage scan", BY_ITK("mhd")},
    {0, "\xFF\xFE", "text in UTF-16", BY_ICONV},
    {0, "\xFE\xFF", "text in UTF-16", BY_ICONV},
    {0, "version https://git-lfs", "a pointer of Git LFS", "Fetch the file with `git lfs pull`"},
    {ANYWHERE, "<!DOCTYPE html", "a web page", "Download the raw file that it shows"},
};

static bool matches(pn_span file, int offset, const char *signature) {
    size_t size = strlen(signature);
    if (offset == ANYWHERE) {
        file.end = pn_span_size(file) > HEAD_BYTES ? file.at + HEAD_BYTES : file.end;
        return pn_span_find(file, signature) != nullptr;
    }
    return pn_span_size(file) >= (size_t)offset + size &&
           memcmp(file.at + offset, signature, size) == 0;
}

/* A list of points may begin with "    -1" too, but not with that alone on its line. */
static bool is_row_of_numbers(pn_span file) {
    pn_span line = pn_span_line(&file);
    double number = 0;
    return pn_span_number(pn_span_word(&line), &number) && !pn_span_is_empty(line);
}

bool pn_refuse_foreign(pn_parser *parser) {
    if (is_row_of_numbers(parser->rest)) {
        return false;
    }
    for (size_t i = 0; i < PN_COUNT(foreign); i++) {
        if (matches(parser->rest, foreign[i].offset, foreign[i].signature)) {
            pn_parser_refuse(parser, "the file is %s, which cannot be read. %s", foreign[i].what,
                             foreign[i].advice);
            return true;
        }
    }
    return false;
}
