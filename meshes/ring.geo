// A section of bone in water, for problem = "waves": the ring of cases/bone-2d.toml, in millimetres.
// The box's edges get the case's geometry.boundary.  gmsh -2 ring.geo
SetFactory("OpenCASCADE");
DefineConstant[ inner = 5, outer = 10, box = 15, size = 2, quads = 1 ];

Rectangle(1) = {-box, -box, 0, 2 * box, 2 * box};
Disk(2) = {0, 0, 0, outer};
Disk(3) = {0, 0, 0, inner};
BooleanDifference(4) = { Surface{1}; Delete; }{ Surface{2}; };
BooleanDifference(5) = { Surface{2}; Delete; }{ Surface{3}; };
Coherence;

Physical Surface("fluid") = {3, 4};
Physical Surface("solid") = {5};

Mesh.MeshSizeMin = size;
Mesh.MeshSizeMax = size;
Mesh.RecombineAll = quads;
Mesh.RecombinationAlgorithm = 3;
// Curved edges. With straight ones the ring is a polygon.
Mesh.ElementOrder = 2;
