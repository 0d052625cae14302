\\ The formula at given sides, by the resultants of S. Moritsugu's papers.

Phi4(a, b, c, d) = (a*b + c*d)*(a*c + b*d)*(a*d + b*c) - (b+c+d-a)*(a+c+d-b)*(a+b+d-c)*(a+b+c-d)*'y;
Phi6(v) = polresultant(Phi4(v[1], v[2], v[3], 'x), Phi4('x, v[4], v[5], v[6]), 'x) / 'y;
Phi8(v) = polresultant(Hexagon(v[1..5]), Phi4('x, v[6], v[7], v[8]), 'x) / 'y^6;
Hexagon(v) = subst(Phi6(concat(v, 'circum_d)), 'circum_d, 'x);
Phi10(v) = polresultant(Hexagon(v[1..5]), Hexagon(v[6..10]), 'x) / 'y^37;
Phi(v) = if(#v % 2, Phi(concat(v, 0)), #v == 4, call(Phi4, v), #v == 6, Phi6(v), #v == 8, Phi8(v), Phi10(v));

\\ The values of s1, s2, ..., with r in place of the last for even n.
Symmetric(v) = my(s = Vec(prod(i = 1, #v, 'x + v[i]^2))[2..#v+1]); if(#v % 2 == 0, s[#v] = vecprod(v)); s;
