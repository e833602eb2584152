// Half the thickness of the lug of tests/verification/jobs/lug.json, in millimetres.
// `size` is that of the largest elements.
Point(1) = {0, 0, 0};
Point(2) = {10, 0, 0};
Point(3) = {10, 10, 0};
Point(4) = {15, 15, 0};
Point(5) = {55, 15, 0};
Point(6) = {70, 30, 0};
Point(7) = {55, 45, 0};
Point(8) = {15, 45, 0};
Point(9) = {10, 50, 0};
Point(10) = {10, 60, 0};
Point(11) = {0, 60, 0};
// The centres of the fillets and of the bore, and the bore's ends.
Point(12) = {15, 10, 0};
Point(13) = {15, 50, 0};
Point(14) = {55, 30, 0};
Point(15) = {48, 30, 0};
Point(16) = {55, 23, 0};
Point(17) = {62, 30, 0};
Point(18) = {55, 37, 0};

Line(1) = {1, 2};
Line(2) = {2, 3};
Circle(3) = {3, 12, 4};
Line(4) = {4, 5};
Circle(5) = {5, 14, 6};
Circle(6) = {6, 14, 7};
Line(7) = {7, 8};
Circle(8) = {8, 13, 9};
Line(9) = {9, 10};
Line(10) = {10, 11};
Line(11) = {11, 1};
Circle(12) = {15, 14, 16};
Circle(13) = {16, 14, 17};
Circle(14) = {17, 14, 18};
Circle(15) = {18, 14, 15};
Curve Loop(1) = {1:11};
Curve Loop(2) = {12:15};
Plane Surface(1) = {1, 2};
solid[] = Extrude {0, 0, 6} { Surface{1}; };
Physical Volume("lug") = {solid[1]};

Mesh.MeshSizeMax = size;
MeshSize{ PointsOf{ Curve{3, 8, 12:15}; } } = size / 2;
Mesh.ElementOrder = 2;
