% Takeuchi's function.
tak(X, Y, Z, A) :- X =< Y, !, Z = A.
tak(X, Y, Z, A) :-
    X1 is X-1, tak(X1, Y, Z, A1),
    Y1 is Y-1, tak(Y1, Z, X, A2),
    Z1 is Z-1, tak(Z1, X, Y, A3),
    tak(A1, A2, A3, A).

result(As) :- findall(A, (between(1, 8, I), X is I+24, Y is I+16, Z is I+8, tak(X, Y, Z, A)), As).
