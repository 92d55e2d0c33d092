% Naive reverse of 30 items, 200,000 times: 496 inferences each.
app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).

nrev([], []).
nrev([H|T], R) :- nrev(T, S), app(S, [H], R).

range(N, N, [N]) :- !.
range(I, N, [I|T]) :- J is I+1, range(J, N, T).

again(0, L, L) :- !.
again(N, L, Last) :- nrev(L, R), M is N-1, again(M, R, Last).

% Backtracking gives the heap back to a Prolog that collects no garbage.
result(Firsts) :- findall(F, (between(1, 200, I), J is I+29, range(I, J, L), again(1001, L, [F|_])), Firsts).
