% All the ways to place 11 queens.
range(N, N, [N]) :- !.
range(I, N, [I|T]) :- J is I+1, range(J, N, T).

pick(X, [X|T], T).
pick(X, [H|T], [H|R]) :- pick(X, T, R).

safe([], _, _).
safe([Y|Ys], X, D) :- X =\= Y+D, X =\= Y-D, E is D+1, safe(Ys, X, E).

place([], Placed, Placed).
place([F|Fs], Placed, All) :- pick(Q, [F|Fs], Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], All).

result(N) :- range(1, 11, Free), findall(Qs, place(Free, [], Qs), All), length(All, N).
