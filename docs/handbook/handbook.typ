// Built by `make handbook`, which supplies the figures and tables from the code.
#let contents = json(bytes(sys.inputs.contents))
#set document(title: "Rotations: a short handbook", date: none)
#set page(paper: "a4", margin: (x: 2.1cm, y: 2cm), numbering: "1")
#set text(font: "Libertinus Serif", size: 10.5pt)
#set par(justify: true)
#set heading(numbering: "1")
#set math.mat(delim: "[", column-gap: 1em)
#set table(stroke: none, inset: (x: 6pt, y: 3pt), align: left)
#show heading: set block(above: 1.4em, below: 0.8em)
#show raw: set text(size: 8.5pt)
#show figure.caption: set text(size: 9.5pt)
#set figure(numbering: none)

#let picture(name, unit: 1.9cm, top: 2, bottom: 1.0, half: 1.75) = box(
  width: 2 * half * unit, height: (top + bottom) * unit,
  {
    let at(point) = ((point.at(0) + half) * unit, (point.at(1) + top) * unit)
    for shape in contents.figures.at(name) {
      let colour = rgb(..shape.colour)
      if "text" in shape {
        let (x, y) = at(shape.at)
        set par(leading: 2.5pt, justify: false)
        let words = text(fill: colour.darken(12%), size: 8.5pt, weight: "bold", shape.text)
        place(std.top + left, dx: x - 2cm, dy: y - 1cm, box(width: 4cm, height: 2cm, align(center + horizon, words)))
      } else {
        let points = shape.line.map(at)
        let stroke = (paint: colour, thickness: calc.max(shape.width * unit, 0.35pt), cap: "round", join: "round")
        place(std.top + left, curve(stroke: stroke, curve.move(points.first()), ..points.slice(1).map(curve.line)))
        if "head" in shape { place(std.top + left, polygon(fill: colour, ..shape.head.map(at))) }
      }
    }
  },
)
#let ruled(columns, head, rows) = align(center, table(
  columns: columns, table.hline(), ..head.map(strong), table.hline(stroke: 0.4pt), ..rows.flatten(), table.hline(),
))
#let maths(source) = eval(source, mode: "math")

#align(center)[
  #text(size: 20pt, weight: "bold")[Rotations: a short handbook] \
  #text(size: 11pt)[What the numbers from crystallography and cryo-EM programs mean]
]

Three angles do not describe a rotation until you know the rules they were written by. These pages go through
those rules one choice at a time. You need no program to use them. Names in `this type` are what you would type
into convrot. Angles are in degrees.

= One turn, or three

However a molecule has been turned, one turn about one axis $bold(l)$ would have done it. The same result can also be
reached in three steps, each about a coordinate axis. Their three amounts are *Euler angles*.

#figure(
  grid(
    columns: 4, align: horizon,
    ..("whole", "moving1", "moving2", "moving3").map(name => picture(name, unit: 1.35cm, top: 2.0, bottom: 1.1, half: 1.5)),
  ),
  caption: [Left: the letter F turns once, about $bold(l)$, away from its pale starting place. Then the same in three steps.],
)

= Does the object turn, or the system?

You can tilt a book, or tilt your head. Tilting your head to the left looks like tilting the book to the right.
Some programs turn the object and keep the axes. Others keep the object, turn the axes, and report the object's
coordinates in the new axes. The same angles then mean the opposite rotation. This is a common cause of a wrong
orientation: `ccp4` and `relion` use the same three axes, and differ only in this.

#figure(
  grid(columns: 2, gutter: 1.5cm, picture("object", unit: 1.45cm, top: 1.5), picture("system", unit: 1.45cm, top: 1.5)),
  caption: [The same 50° about $x$. Left: the object turns, away from its pale starting place. \ Right: the object stays, and the axes turn to X, Y, Z.],
)

= Which way is positive?

Point your right thumb along the axis: your fingers curl the positive way. Seen from the tip of the axis, that is
anticlockwise. A program may count any of its angles clockwise instead, which only changes that angle's sign. A
`-` in a name marks this: in `euler:xyz:fixed:+-+` the second angle runs clockwise.

#figure(
  grid(columns: 2, gutter: 1.5cm, picture("plus", unit: 1.25cm, top: 2.05, bottom: 1.05), picture("minus", unit: 1.25cm, top: 2.05, bottom: 1.05)),
  caption: [120° about $z$, counted anticlockwise (left) and clockwise (right).],
)

#pagebreak(weak: true)
= Euler angles: fixed or moving axes

Any rotation can be made of three turns, by $kappa_1$, $kappa_2$ and $kappa_3$, about coordinate axes. After the
first turn, "about $y$" can mean two things: the $y$ of the room, which is *fixed*, or the object's own $y'$, which is
*moving* with it. If the *system* turns, its axes move by definition.

Turns about moving axes equal the same turns about fixed axes in the reverse order. The axes can be chosen in 12 ways
(no axis twice running), the reading in 3 and the directions in 8, which makes 288 conventions.

*Two answers.* Every rotation has two sets of Euler angles. If the first and third axes are the same, the other set
is $(kappa_1 + 180, -kappa_2, kappa_3 + 180)$; if all three differ, it is
$(kappa_1 + 180, 180 - kappa_2, kappa_3 + 180)$.

*Gimbal lock.* When $kappa_2$ lays the third axis on the first (at 0 or 180°, or at $plus.minus 90°$ if all three
differ), only the sum or the difference of $kappa_1$ and $kappa_3$ counts: `ccp4` 20 0 30 is `ccp4` 50 0 0. Close to
that, very different angles can be nearly the same rotation. Never judge two solutions by their angles.

#figure(
  grid(
    columns: 4, align: horizon,
    [], [after $kappa_1$], [after $kappa_2$], [after $kappa_3$],
    ..("fixed", "moving", "system").map(frame => (
      rotate(-90deg, reflow: true, strong(frame)), ..(1, 2, 3).map(n => picture(frame + str(n), unit: 1.55cm, top: if frame == "fixed" { 2.85 } else { 2.1 }, bottom: 1.3, half: 1.5)),
    )).flatten(),
  ),
  caption: [The angles 50, 35, 70 about $z$, $y$, $z$, under the three readings. They end in three different orientations.],
)

#pagebreak(weak: true)
= The matrix is the reference

Turn a molecule about the origin, and an atom at $bold(x)$ goes to $bold(x)' = R bold(x)$, with the same
$3 times 3$ matrix $R$ for every atom. The columns of $R$ tell where the $x$, $y$ and $z$ directions end up. One
rotation has many sets of angles but only one matrix, so to compare two programs, compare their matrices.
These are all the same rotation:

#ruled(2, ([Convention], [Values]), contents.example.map(((name, values)) => (raw(name), raw(values))))

Three facts carry everything that follows. The transpose $R^T$ undoes $R$, so a matrix read by columns instead of
rows is the opposite rotation, and looks just as valid. Doing $R_1$ and then $R_2$ gives $R_2 R_1$: products read
from the right, and their order matters. And the turns about the three axes are

$
R_x (kappa) = mat(1, 0, 0; 0, c, -s; 0, s, c) quad
R_y (kappa) = mat(c, 0, s; 0, 1, 0; -s, 0, c) quad
R_z (kappa) = mat(c, -s, 0; s, c, 0; 0, 0, 1) quad
"with" c = cos kappa, s = sin kappa.
$

Euler angles multiply three of these. With $R_1$, $R_2$, $R_3$ for the three axes:

$
"fixed:" & quad R = R_3 (kappa_3) thin R_2 (kappa_2) thin R_1 (kappa_1) \
"moving:" & quad R = R_1 (kappa_1) thin R_2 (kappa_2) thin R_3 (kappa_3) \
"system:" & quad R = R_3 (-kappa_3) thin R_2 (-kappa_2) thin R_1 (-kappa_1)
$

#pagebreak()
= The twelve Euler matrices

These are for fixed axes and anticlockwise angles, with $c_1 = cos kappa_1$, $s_1 = sin kappa_1$ and so on. For moving
axes, look up the axes in reverse order and exchange $kappa_1$ with $kappa_3$. For a turning system, change the sign of
all three angles. Beside each matrix is the way back from its elements $r_(i j)$ (row $i$, column $j$):
$op("atan2")(y, x)$ is the angle of the point $(x, y)$, and $op("hypot")(x, y) = sqrt(x^2 + y^2)$.

#text(size: 9pt, table(
  columns: (auto, 1fr, auto), align: (left + horizon, center + horizon, left + horizon), inset: (x: 4pt, y: 7pt),
  stroke: (_, y) => (top: 0.3pt + gray, bottom: 0.3pt + gray),
  ..contents.euler.map(each => (
    [#strong(each.axes) \ #maths(each.product)],
    math.equation(block: true, maths(each.matrix).body),
    each.back.map(maths).join(linebreak()),
  )).flatten(),
))

#pagebreak()
= Polar angles

Every rotation is also one turn, by $kappa$, about one axis $bold(l)$. Polar angles give that axis as a place on a
globe. Choose a *zenith* axis $bold(p)$ for the north pole and an *azimuth* axis $bold(h)$ for longitude zero. Then
$zeta$ is the angle down from the pole, and $eta$ the longitude:

$ bold(l) = cos zeta thin bold(p) + sin zeta thin (cos eta thin bold(h) + sin eta thin bold(p) times bold(h)). $

CCP4 takes $z$ and $x$ (`polar:zx`), and calls the angles $omega$, $phi$, $kappa$. CNS takes $y$ and $x$, and counts $kappa$
clockwise (`polar:yx:-`). Six pairs of axes, two directions, and object or system make 24 conventions. The second answer
uses the other end of the axis: $(180 - zeta, eta + 180, -kappa)$. At a pole $eta$ means nothing, and at $kappa = 0$
there is no axis. Polar angles suit self-rotation functions, where a two-fold axis shows at $kappa = 180°$ and a
three-fold at 120°.

#figure(
  grid(columns: 2, gutter: 1cm, picture("polar", unit: 2.2cm, top: 1.5), picture("cosines", unit: 2.2cm, top: 1.5)),
  caption: [Left: $zeta$ and $eta$ place the axis $bold(l)$, and $kappa$ turns about it. Right: direction cosines give the same axis directly.],
)

= Direction cosines and quaternions

The *direction cosines* $l_x$, $l_y$, $l_z$ are simply the components of the unit vector $bold(l)$. With
$c = cos kappa$, $s = sin kappa$ and $v = 1 - c$,

$
R = mat(
  c + v l_x^2, v l_x l_y - s l_z, v l_x l_z + s l_y;
  v l_x l_y + s l_z, c + v l_y^2, v l_y l_z - s l_x;
  v l_x l_z - s l_y, v l_y l_z + s l_x, c + v l_z^2
).
$

Backwards, $2 cos kappa = r_11 + r_22 + r_33 - 1$ and
$2 sin kappa thin bold(l) = (r_32 - r_23, thin r_13 - r_31, thin r_21 - r_12)$. At $kappa = 180°$ that vector vanishes,
and $bold(l)$ comes from $R + I = 2 bold(l) bold(l)^T$ instead.

A *quaternion* packs the same facts into $q_0 = cos(kappa \/ 2)$ and $(q_x, q_y, q_z) = bold(l) sin(kappa \/ 2)$. It has no
singular case, but $q$ and $-q$ are the same rotation, and programs disagree on whether $q_0$ comes first or last.
A *rotation vector* is $kappa bold(l)$: its direction is the axis and its length the angle.

#pagebreak(weak: true)
= The seven orthogonalizations

Angles refer to Cartesian axes, and a crystal's edges $bold(a)$, $bold(b)$, $bold(c)$ need not be at right angles. So someone
must decide how $x$, $y$, $z$ lie in the cell. Below, $bold(a)^*$ is perpendicular to $bold(b)$ and $bold(c)$, and likewise
$bold(b)^*$ and $bold(c)^*$. The remaining axis completes a right-handed set. PDB files use code 1.

#grid(
  columns: (auto, 1fr), align: horizon, gutter: 4pt,
  ruled(3, ([Code], [$x$ along], [and]), contents.frames),
  figure(grid(columns: 2, ..(1, 5).map(code => picture("cell" + str(code), unit: 1.8cm, top: 1.7, bottom: 0.9, half: 1.55))),
    caption: [One cell under code 1 and under code 5.]),
)

The matrix $B$ whose columns are $bold(a)$, $bold(b)$, $bold(c)$ in the chosen axes takes fractional coordinates to Cartesian ones,
and $A = B^(-1)$ takes them back. A rotation of the crystal's contents changes its numbers with the frame:
$R_"out" = B_"out" A_"in" thin R thin B_"in" A_"out"$.

= Symmetry

A crystal holds several copies of each molecule, so a rotation function has several equally good peaks, and two
programs may each report a different one. With $S$ running through the proper rotations of the space group, in
fractional coordinates, the related rotations depend on what $R$ is a rotation of:

#ruled(3, ([Mode], [$R$ is], [Related rotations]), (
  (`crystal`, [a turn of a model that lies in the crystal's frame], $B_"out" S A_"in" thin R thin B_"in" A_"out"$),
  (`cross`, [a search model's orientation; its file stays as it is], $B_"out" S A_"in" thin R$),
  (`self`, [a self-rotation peak, from one copy to another], $B_"out" S_1 A_"in" thin R^(plus.minus 1) thin B_"in" S_2 A_"out"$),
))

The first two differ only when the frames do. To tell whether two peaks are the same, take the rotation from one to
each relative of the other, and look at the smallest $kappa$.

#pagebreak(weak: true)
= Checking molecular replacement

A diffraction experiment measures amplitudes and loses phases. Molecular replacement borrows the phases from a similar
molecule, once that has been turned and shifted into its place in the crystal. Programs list many candidates, and the
usual map cannot tell them apart: it takes its phases from the candidate, and so shows density around any model.

#figure(
  image("/screenshots/mr_pymol.png", width: 100%),
  caption: [A right, a misplaced and a wrong solution. Blue residues lie in density that they did not help to phase.],
)

*Does it explain the amplitudes?* A placed model predicts which reflections are strong. The *score* is the correlation
of that prediction with the data. It has no fixed scale: one right chain of six may score 0.1, and a wrong place for a
long helix 0.2. So ask instead how far it stands above every other place for the same orientation. That *peak* is in
standard deviations, $sigma$. Chance gives 4 to 7, since there are so many places to try; a good model gives 10 or more.

*Would something else do better?* A high peak proves the orientation, and not the rest. With the wrong screw axes, such
as $P 3_1 2 1$ for $P 3_2 2 1$, some pairs of molecules still lie right, and part of the signal stays. Some lattices
can also be indexed in two ways, and a solution for one is noise in the other. Try them all.

*Is each part seen without its own help?* Leave a tenth of the residues out, phase with the rest, and see whether their
density comes back. Ten such *omit maps* test every residue. In a right solution nearly all are *supported*.

#ruled(2, ([Verdict], [Means]), (
  (`fits`, [supported beyond chance, and no other place, screw axes or indexing does clearly better]),
  (`misplaced`, [the orientation is supported, but in another place, space group or indexing]),
  (`unclear`, [no evidence either way: a poor model can be right and still unclear]),
))

Two solutions with different numbers may be one crystal. Amplitudes cannot tell apart placements that differ by a
symmetry operator, a whole cell, or a move to another *allowed origin*, such as half of $bold(c)$ in $P 3_2 2 1$. Once one
copy is fixed, or a map is given, the origin is settled for all the others.

#pagebreak(weak: true)
= The programs

Evidence "output" means checked against numbers that the program printed. In cryo-EM, $R$ turns the reference to lie as it
does in the particle, seen along $z$. AMoRe's angles apply to its own centred and aligned copy of the model.

#text(size: 9.5pt, ruled(4, ([Program], [Values], [Equals], [Evidence]),
  contents.programs.map(((name, values, equals, evidence)) => (raw(name), values, raw(equals), evidence))))

#v(1em)
#text(size: 9.5pt)[
  The notation $kappa_1 kappa_2 kappa_3$ and $zeta eta kappa$ follows L. Urzhumtseva and A. Urzhumtsev,
  _py_convrot: rotation conventions, to understand and to apply_, J. Appl. Cryst. *52*, 869–881 (2019).
]
