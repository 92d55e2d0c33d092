% ---- Comparisons ----

comparison(A < B, A, B, [<]).           comparison(A @< B, A, B, [<]).
comparison(A =< B, A, B, [<, =]).       comparison(A @=< B, A, B, [<, =]).
comparison(A =:= B, A, B, [=]).         comparison(A == B, A, B, [=]).
comparison(A >= B, A, B, [=, >]).       comparison(A @>= B, A, B, [=, >]).
comparison(A > B, A, B, [>]).           comparison(A @> B, A, B, [>]).
comparison(A =\= B, A, B, [<, >]).      comparison(A \== B, A, B, [<, >]).

%!  test(+Site, +Comparison) is nondet.
%!  post(+Site, +Comparison) is nondet.
%   A comparison of open times is a constraint. Other unbound variables become
%   times: for post/2 at once, and for test/2 if no goal gives them a value.
test(Site, Comparison) :- constrain(patient, Site, Comparison).

post(Site, Comparison) :- wake, constrain(eager, Site, Comparison).

%!  measure(+Site, +Equation) is nondet.
%   An equation that makes a number of two times takes their values in turn, even if one is fixed.
measure(Site, Equation) :- constrain(listing, Site, Equation).

constrain(_, _, Comparison) :-
    comparison(Comparison, A, B, Orders),
    small(A, X),
    small(B, Y), !,
    compare(Order, X, Y),
    memberchk(Order, Orders).
constrain(Mode, Site, Comparison) :-
    enter(Site),
    comparison(Comparison, A, B, Orders),
    (   ground(Comparison)
    ->  evaluate(A, X),
        evaluate(B, Y),
        compare_quantities(Order, X, Y),
        memberchk(Order, Orders)
    ;   Orders == [=], is_plain(A), ground(B)
    ->  evaluate(B, A)
    ;   Orders == [=], is_plain(B), ground(A)
    ->  evaluate(A, B)
    ;   difference(A - B, Terms, Constant, Dates)
    ->  pairs_keys(Terms, Variables),
        (   (   maplist(is_open, Variables)
            ;   Mode == eager, \+ computed(_, Variables), once(( \+ calendar ; Dates =\= 0 ; open_times(Variables, [_|_]) ))
            )
        ->  post_difference(Terms, Constant, Orders)
        ;   Mode == listing
        ->  wait(constraint(list_or_post(Site, Comparison)), Comparison, constrain(Mode, Site, Comparison))
        ;   wait(constraint(post_difference(Terms, Constant, Orders)), Comparison, constrain(Mode, Site, Comparison))
        )
    ;   wait(value, Comparison, constrain(Mode, Site, Comparison))
    ).

list_or_post(Site, Equation) :- label_countable(Site, Equation), constrain(eager, Site, Equation).

% computed(?How, +Term): a goal that waits is to give a variable of Term its value, which need not be a time.
computed(How, Term) :-
    state(taclp_waiting, Waiting),
    member(waits(_, _, _, _, Goal), Waiting),
    (   How = is, Goal = assign(_, X, _)
    ;   How = equation, Goal = constrain(listing, _, A =:= B), member(X, [A, B])
    ),
    is_plain(X),
    contains_var(X, Term), !.

% difference(+Expression, -Terms, -Constant, -Dates) is linear/4, for a multiple
% of one variable or of the difference of two, plus a constant.
difference(Expression, Terms, Constant, Dates) :-
    linear(Expression, Terms, Constant, Dates),
    (   Terms = [] -> Weight = 0
    ;   Terms = [_-Weight] -> true
    ;   Terms = [_-F, _-G], F =:= -G, Weight = 0
    ),
    once(( \+ calendar ; Weight + Dates =:= 0 ; is_infinite(Constant) )).

% linear(+Expression, -Terms, -Constant, -Dates): Terms are pairs Variable-Factor,
% and Dates says how many more dates Constant adds than it subtracts.
linear(Expression, Terms, Constant, Dates) :-
    add_linear(Expression, 1, sum([], 0, 0), sum(Terms, Constant, Dates)).

add_linear(X, Factor, sum(Terms0, C, D), sum(Terms, C, D)) :-
    var(X), !,
    ( select(Y-Own, Terms0, Others), Y == X -> Total is Own + Factor ; Others = Terms0, Total = Factor ),
    ( Total =:= 0 -> Terms = Others ; Terms = [X-Total|Others] ).
add_linear(Expression, Factor, sum(Terms, C0, D0), sum(Terms, C, D)) :-
    ground(Expression), !,
    evaluate(Expression, Value),
    (   Value = '$date'(N) -> C is C0 + Factor * N, D is D0 + Factor
    ;   rational(Value), rational(C0) -> C is C0 + Factor * Value, D = D0
    ;   evaluate(C0 + Factor * Value, C), D = D0
    ).
add_linear(+A, Factor, Sum0, Sum) :- add_linear(A, Factor, Sum0, Sum).
add_linear(-A, Factor, Sum0, Sum) :- Negated is -Factor, add_linear(A, Negated, Sum0, Sum).
add_linear(A + B, Factor, Sum0, Sum) :- add_linear(A, Factor, Sum0, Sum1), add_linear(B, Factor, Sum1, Sum).
add_linear(A - B, Factor, Sum0, Sum) :- add_linear(A, Factor, Sum0, Sum1), Negated is -Factor, add_linear(B, Negated, Sum1, Sum).
add_linear(A * B, Factor, Sum0, Sum) :-
    ( ground(A) -> evaluate(A, N), Other = B ; ground(B), evaluate(B, N), Other = A ),
    integer(N),
    Product is Factor * N,
    ( Product =:= 0 -> Sum = Sum0 ; add_linear(Other, Product, Sum0, Sum) ).

% post_difference(+Terms, +Constant, +Orders) posts how their sum compares with 0.
post_difference([], Constant, Orders) :- !,
    compare_quantities(Order, Constant, 0),
    memberchk(Order, Orders).
post_difference(Terms, Constant, Orders) :-
    pairs_keys(Terms, Variables),
    include(is_plain, Variables, Plain),
    state(taclp_site, Site),
    ( computes(Site) -> maplist(domain(free), Plain) ; maplist(domain(point), Plain) ),
    ( member(X-F, Terms), F > 0 -> true ; X = origin ),
    ( member(Y-G, Terms), G < 0 -> true ; Y = origin ),
    Terms = [_-Factor|_],
    (   float(Constant) -> evaluate(Constant / abs(Factor), Below) ; Below is Constant rdiv abs(Factor) ),
    opposite(Below, Above),
    (   Orders == [=] -> bound(X, Y, Above, false), bound(Y, X, Below, false)
    ;   ( memberchk(=, Orders) -> Strict = false ; Strict = true ),
        (   memberchk(<, Orders), bound(X, Y, Above, Strict)
        ;   memberchk(>, Orders), bound(Y, X, Below, Strict)
        )
    ).

% bound(+X, +Y, +Number, +Strict) posts X - Y =< Number, or X - Y < Number.
bound(X, Y, Number, Strict) :-
    (   grid(1), \+ integer(Number), \+ is_infinite(Number)
    ->  Floor is floor(Number),
        bound(X, Y, Floor, false)
    ;   ( rational(Number), \+ integer(Number), \+ is_decimal(Number) -> Value is float(Number) ; Value = Number ),
        ticks(Value, Ticks),
        (   Strict == false
        ->  at_most(X, Y, Ticks)
        ;   Ticks \== -1.0Inf,
            never(X, 1.0Inf),
            never(Y, -1.0Inf),
            add_ticks(Ticks, -1, Max),
            at_most(X, Y, Max)
        )
    ).
