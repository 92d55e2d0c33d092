% A deterministic loop, which makes garbage as it goes.
count(N, N, Sum, Sum) :- !.
count(I, N, s(Sum0), Sum) :- J is I+1, Sum1 is (Sum0+I) mod 1000003, count(J, N, s(Sum1), Sum).

result(Steps, Sum) :- count(0, Steps, s(0), Sum).
