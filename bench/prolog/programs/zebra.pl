% Who owns the zebra? The whole search, 1,000 times, each for another zebra so that none can be remembered.
among(X, [X|_]).
among(X, [_|T]) :- among(X, T).

left_of(A, B, [A,B|_]).
left_of(A, B, [_|T]) :- left_of(A, B, T).

beside(A, B, [A,B|_]).
beside(A, B, [B,A|_]).
beside(A, B, [_|T]) :- beside(A, B, T).

street(Round, Hs) :-
    Hs = [_, _, _, _, _],
    among(h(red, english, _, _, _), Hs),
    among(h(_, spanish, dog, _, _), Hs),
    among(h(green, _, _, coffee, _), Hs),
    among(h(_, ukrainian, _, tea, _), Hs),
    left_of(h(ivory, _, _, _, _), h(green, _, _, _, _), Hs),
    among(h(_, _, snails, _, chess), Hs),
    among(h(yellow, _, _, _, poker), Hs),
    Hs = [_, _, h(_, _, _, milk, _), _, _],
    Hs = [h(_, norwegian, _, _, _)|_],
    beside(h(_, _, _, _, bridge), h(_, _, fox, _, _), Hs),
    beside(h(_, _, _, _, poker), h(_, _, horse, _, _), Hs),
    among(h(_, _, _, juice, darts), Hs),
    among(h(_, japanese, _, _, go), Hs),
    beside(h(_, norwegian, _, _, _), h(blue, _, _, _, _), Hs),
    among(h(_, _, zebra(Round), _, _), Hs),
    among(h(_, _, _, water, _), Hs).

result(Owners) :- findall(O, (between(1, 1000, I), street(I, Hs), among(h(_, O, zebra(I), _, _), Hs)), Owners).
