//! AlphaGeometry's language: every construction and every goal.

use circum_diagram::{Construction, Error};

use crate::figure::{Figure, diagram};

/// Each with what must hold in its figure. The points a to f are there already, unless it makes them.
const CONSTRUCTIONS: &[(&str, &str)] = &[
    ("a = free", "aa=0"),
    ("a b = segment", "0<ab"),
    ("a b c = triangle", "ac<ab+bc"),
    ("a b c d = quadrangle", "|abc|+|bcd|+|cda|+|dab|=360"),
    ("a b c d e = pentagon", "|abc|+|bcd|+|cde|+|dea|+|eab|=540"),
    ("a b c = iso_triangle", "ab=ac"),
    ("a b c = r_triangle", "|bac|=90"),
    ("a b c = risos", "|abc|=|acb|=45"),
    ("a b c = ieq_triangle", "|abc|=|acb|=60"),
    ("a b c = triangle12", "ac=ab+ab"),
    ("a b c d = trapezoid", "|abc|+|bcd|=180"),
    ("a b c d = r_trapezoid", "|dab|=|adc|=90"),
    ("a b c d = eq_trapezoid", "abcd=0 ad=bc ac=bd"),
    ("a b c d = eq_quadrangle", "ad=bc"),
    ("a b c d = eqdia_quadrangle", "ac=bd"),
    ("a b c d = rectangle", "|abc|=|bcd|=|cda|=90"),
    ("a b c d = isquare", "|abc|=|bcd|=|cda|=90 ab=bc"),
    ("x = on_line a b", "abax=0"),
    ("x = on_opline a b", "xa+ab=xb"),
    ("x = on_pline a b c", "axbc=0"),
    ("x = on_tline a b c", "axbc=90"),
    ("x = on_bline a b", "xa=xb"),
    ("x = on_aline a b c d e", "xab=cde"),
    ("x = on_aline2 a b c d e", "xaxb=dcde"),
    ("x = eqangle3 a b d e f", "axb=edf"),
    ("x = eqangle2 a b c", "abax=cxcb"),
    ("x = on_circle a b", "ax=ab"),
    ("x = on_circum a b c", "xaxb=cacb"),
    ("x = on_dia a b", "|axb|=90"),
    ("x = eqdistance a b c", "xa=bc"),
    ("x = lc_tangent a b", "|xab|=90"),
    ("x = angle_bisector a b c", "abx=xbc |abx|<90"),
    ("x = angle_mirror a b c", "abc=cbx"),
    ("x = s_angle a b -37.5", "abx=-37.5"),
    ("x = s_angle a b x 150o", "abx=150"),
    ("x = midpoint a b", "xa+xa=xb+xb=ab"),
    ("x = mirror a b", "ax=ab+ab=bx+bx"),
    ("x = shift b c d", "bx=dc cx=db bxdc=0 cxdb=0"),
    ("x = parallelogram a b c", "abcx=0 axbc=0"),
    ("x = psquare a b", "bax=90 ax=ab"),
    ("x = nsquare a b", "bax=-90 ax=ab"),
    ("x = foot a b c", "axbc=90 bxbc=0"),
    ("x = reflect a b c", "abc=cbx bx=ba"),
    ("x = eq_triangle b c", "|xbc|=|xcb|=60"),
    ("x = circle a b c", "xa=xb=xc"),
    ("x = circumcenter a b c", "xa=xb=xc"),
    ("x = orthocenter a b c", "axbc=bxca=cxab=90"),
    ("x = incenter a b c", "bax+bax=bac abx+abx=abc |bax|<|bac| |abx|<|abc|"),
    ("x = excenter a b c", "bax+bax=bac |abc|+|cbx|+|cbx|=180"),
    ("x = intersection_ll a b c d", "abax=cdcx=0"),
    ("x = intersection_lp a b c d e", "abax=cxde=0"),
    ("x = intersection_lt a b c d e", "abax=0 cxde=90"),
    ("x = intersection_pp a b c d e f", "axbc=dxef=0"),
    ("x = intersection_tt a b c d e f", "axbc=dxef=90"),
    ("x = intersection_lc a c b", "abax=0 cx=cb 0<xb"),
    ("x = intersection_cc b c a", "bx=ba cx=ca 0<xa"),
    ("x = on_line a b, on_circle c a", "abax=0 cx=ca 0<xa"),
    ("x y = square a b", "bay=xba=90 ab=bx=ay"),
    ("x y = trisegment a b", "ax=xy=yb ab=ax+xy+yb"),
    ("x y = trisect a b c", "abx=xby=ybc ac=ax+xy+yc"),
    ("x y z i = incenter2 a b c", "ix=iy=iz bx+xc=bc cy+ya=ca az+zb=ab |ixb|=|iyc|=|iza|=90"),
    ("x y z i = excenter2 a b c", "ix=iy=iz bx+xc=bc ac+cy=ay ab+bz=az |ixb|=|iyc|=|iza|=90"),
    ("x y z i = centroid a b c", "bx=xc cy=ya az=zb ai=ix+ix ai+ix=ax bi+iy=by"),
    ("x y z i = ninepoints a b c", "bx+bx=bc cy+cy=ca az+az=ab ix=iy=iz"),
    ("x y = tangent a c b", "cx=cy=cb |axc|=|ayc|=90 0<xy"),
    ("x y = cc_tangent0 a b c d", "ax=ab cy=cd yxa+xyc=0 |yxa|=90"),
    ("x y z i = cc_tangent a b c d", "ax=az=ab cy=ci=cd yxa+xyc=iza+zic=0 |yxa|=|iza|=90 0<xz"),
    (
        "o = circle a b d; x y z i = 2l1c a b c o",
        "ix=iy=iz oi+iz=oz=oa |ixc|=|iyc|=90 aci=icb |aci|<90",
    ),
    (
        "g = on_tline b b c; h = on_circle c b; x y = e5128 g b c h",
        "cx=cb gy+gy=gb=gy+yb hxhy=0 0<xh",
    ),
    ("x y z = 3peq a b c", "abax=acay=bcbz=0 xz+xz=yz+yz=xy"),
];

#[test]
fn every_construction_makes_what_it_should() {
    for (seed, (clauses, facts)) in
        (0..3).flat_map(|seed| CONSTRUCTIONS.iter().map(move |it| (seed, it)))
    {
        let given =
            if clauses.starts_with('a') { "" } else { "a b c = triangle; d e f = triangle; " };
        Figure::of(&format!("{given}{clauses}"), "", seed).assert(facts);
    }
    let library = include_str!("../../src/language/constructions.txt");
    for name in
        library.lines().filter_map(|line| line.strip_prefix("define ")?.split([' ', '|']).next())
    {
        assert!(
            CONSTRUCTIONS.iter().any(|(it, _)| it.split(' ').any(|word| word == name)),
            "{name}"
        );
    }
}

#[test]
fn each_goal_holds_only_where_it_should() {
    let figure = "a b c = triangle; m = midpoint a b; n = midpoint a c; k = midpoint b c; o = circle a b c; \
         d = reflect a b o; e = reflect c b o; f = mirror a b; g = mirror c b; x = s_angle a b x 30";
    let cases = [
        ("coll a m b", "coll a m c"),
        ("cyclic a m o n", "cyclic a m k n"),
        ("cong o a o b", "cong o a o m"),
        ("para m n b c", "para m n a c"),
        ("perp o m a b", "perp o m a c"),
        ("midp m b a", "midp o b a"),
        ("circle o a b c", "circle m a b c"),
        ("eqangle m a m n b a b c", "eqangle m a m n b c b a"),
        ("eqratio a m a b m n b c", "eqratio a m a b b c m n"),
        ("simtri a m n a b c", "simtri a m n a c b"),
        ("contri a m n k n m", "contri a m n a b c"),
        ("simtrir a b c d b e", "simtrir a b c f b g"),
        ("contrir a b c d b e", "contrir a b c f b g"),
        ("aconst b x a b 1pi/6", "aconst a b b x 1pi/6"),
        ("aconst o m a b 1pi/2", "aconst o m a b 89"),
        ("rconst m n b c 1 2", "rconst m n b c 1/3"),
        ("ncoll a b c", "ncoll a b m"),
    ];
    for (right, wrong) in cases {
        assert_eq!(Figure::of(&format!("{figure} ? {right}"), "", 0).claims, [true], "{right}");
        assert_eq!(Figure::of(&format!("{figure} ? {wrong}"), "", 0).claims, [false], "{wrong}");
    }
}

#[test]
fn the_goal_chooses_between_two_points_but_never_one_that_is_there_already() {
    let arc =
        "a b c = triangle; o = circle a b c; x = on_bline b c, on_circle o a; i = incenter a b c";
    for seed in 0..6 {
        assert_eq!(Figure::of(&format!("{arc} ? coll a i x"), "", seed).claims, [true]);
        assert_eq!(Figure::of(&format!("{arc} ? perp a i a x"), "", seed).claims, [true]);
    }
    let chord =
        "a b c = triangle; o = circle a b c; m = midpoint b c; x = on_line a m, on_circle o a";
    assert_eq!(Figure::of(&format!("{chord} ? coll a b x"), "", 0).claims, [false]);
}

#[test]
fn a_bisector_meets_a_line_through_a_midpoint() {
    let text = "a b c = triangle; d = midpoint a b; e = midpoint a c; f = on_line d e, angle_bisector a b c";
    Figure::of(text, "", 0).assert("|afb|=90");
}

#[test]
fn two_circles_that_always_touch_give_their_one_point() {
    let text = "a b = segment; c = on_line a b; x = on_circle a c, on_circle b c ? coll a x b";
    assert_eq!(Figure::of(text, "", 0).claims, [true]);
}

#[test]
fn points_are_placed_in_the_text_or_from_outside_and_a_place_picks_a_root() {
    let text = "a@1.5_-2 b@3.5_-2 = segment a b; c@2_-4 = eq_triangle a b; d = on_line a b";
    let figure = Figure::of(text, "d=7,1", 0);
    figure.assert_at("a", [1.5, -2.0]);
    figure.assert_at("c", [2.5, -2.0 - 3f64.sqrt()]);
    figure.assert_at("d", [7.0, -2.0]);
    Figure::of(text, "c=2,0", 0).assert_at("c", [2.5, -2.0 + 3f64.sqrt()]);
    assert_eq!(
        diagram(text, "c=2.5,-0.268 d=7,1", 0).unwrap().notes,
        ["The constraints keep d from its place, so it is at (7, -2)."]
    );
}

#[test]
fn a_problem_is_picked_by_its_name_or_a_part_of_it() {
    let file = "first\r\na = free a\r\n\r\nfirst again\r\na b = segment;\r\nc = midpoint a b\r\n? midp c a b\r\n";
    let count =
        |name| Construction::read(file, name).map(|it| it.diagram(0).unwrap().report.points.len());
    assert_eq!((count(Some("first")).unwrap(), count(Some("again")).unwrap()), (1, 3));
    for name in [None, Some("fir"), Some("third")] {
        assert!(
            matches!(count(name), Err(Error::NotChosen(message)) if message.contains("\"first again\""))
        );
    }
}
