% ---- Times that are not fixed ----
%
% Times are counted in integer ticks, and the infinite ones are the infinite
% floats. On a dense line the constants lie grid/1 ticks apart, and an open end
% lies one tick inside its constant. So no constraint needs to be strict, and
% a span Lo-Hi of ticks is always closed.
%
% An open time is a variable with the attribute time(Ticks, Below, Above). Ticks
% is a variable of library(clpq), which knows only finite values. Above lists what
% must be inf if the time is, and Below what must be -inf. The atom origin stands
% for tick 0; in one of those lists it makes the time finite on that side.

time_of(X, Time) :- program_module(M), get_attr(X, M, Time).

put_time(X, Time) :- program_module(M), put_attr(X, M, Time).

is_open(X) :- time_of(X, _).

is_plain(X) :- var(X), \+ is_open(X).

make_time(X) :-
    (   is_plain(X)
    ->  put_time(X, time(Ticks, [], [])),
        state(taclp_times, Times),
        b_setval(taclp_times, [X-Ticks|Times])
    ;   true
    ).

open_times(Term, Times) :-
    (   state(taclp_times, [])
    ->  Times = []
    ;   term_variables(Term, Variables),
        include(is_open, Variables, Times)
    ).

attr_unify_hook(time(Ticks, Below, Above), Other) :-
    (   time_of(Other, time(Same, Below1, Above1))
    ->  append(Below, Below1, Below2),
        append(Above, Above1, Above2),
        put_time(Other, time(Same, Below2, Above2)),
        { Ticks =:= Same },
        bind_fixed
    ;   var(Other)
    ->  put_time(Other, time(Ticks, Below, Above))
    ;   Other == 1.0Inf
    ->  maplist(=(Other), Above)
    ;   Other == -1.0Inf
    ->  maplist(=(Other), Below)
    ;   is_quantity(Other),
        time_ticks(Other, At),
        (   integer(Ticks)
        ->  Ticks =:= At
        ;   { Ticks =:= At },
            bind_fixed
        )
    ).

attribute_goals(X) --> { time_range(X, Period) }, [time_range(X, Period)].

%!  time_range(+Time, -Period) is det.
%   Period has the values that an open time may take.
time_range(X, Period) :-
    range(X, Span),
    span_period(Span, Ends),
    period_term(Ends, Period).

% bind_fixed binds the open times that have one value left.
bind_fixed :-
    state(taclp_times, Times),
    (   select(X-Ticks, Times, Rest),
        nonvar(Ticks)
    ->  b_setval(taclp_times, Rest),
        (   var(X)
        ->  ticks_time(Ticks, X)
        ;   true
        ),
        bind_fixed
    ;   true
    ).

% place(+Time, -Ticks): Ticks is a number, or the solver's variable.
place(X, Ticks) :- var(X), !, time_of(X, time(Ticks, _, _)).
place(origin, 0) :- !.
place(X, Ticks) :- ticks(X, Ticks).

% at_most(+X, +Y, +Max) posts X - Y =< Max. An infinite time is no later than itself.
at_most(X, Y, Max) :-
    place(X, A),
    place(Y, B),
    (   ( Max == 1.0Inf ; A == -1.0Inf ; B == 1.0Inf )
    ->  true
    ;   ( A == 1.0Inf ; Max == -1.0Inf, X == origin )
    ->  Y = 1.0Inf
    ;   ( B == -1.0Inf ; Max == -1.0Inf )
    ->  X = -1.0Inf
    ;   X == Y
    ->  Max >= 0
    ;   integer(A), integer(B)
    ->  A - B =< Max
    ;   link(X, 1.0Inf, Y),
        link(Y, -1.0Inf, X),
        { A - B =< Max },
        bind_fixed
    ).

% link(+X, +Infinity, +Y): X may be that infinity only if Y is too.
link(X, Infinity, Y) :-
    (   time_of(X, time(Ticks, Below, Above))
    ->  (   Infinity > 0
        ->  put_time(X, time(Ticks, Below, [Y|Above]))
        ;   put_time(X, time(Ticks, [Y|Below], Above))
        )
    ;   X \== Infinity
    ).

never(X, Infinity) :- link(X, Infinity, origin).

within(X, Lo-Hi) :-
    opposite(Lo, Max),
    at_most(origin, X, Max),
    at_most(X, origin, Hi).

%!  domain(+Role, ?X) is semidet.
%   X, if it is unbound, is a point of the line, a start (which may be -inf),
%   an end (which may be inf), or free to lie outside the bounds.
domain(_, X) :- nonvar(X), !.
domain(Role, X) :-
    make_time(X),
    ( Role == end -> true ; never(X, 1.0Inf) ),
    ( Role == start -> true ; never(X, -1.0Inf) ),
    ( Role == free -> true ; bounds(Bounds), within(X, Bounds) ).

lean(0, _).
lean(Lean, Lean).

least(X, Lo) :-
    place(X, Ticks),
    (   number(Ticks) -> Lo = Ticks
    ;   inf(Ticks, Inf) -> lower_bound(Inf, Lo)
    ;   Lo = -1.0Inf
    ).

greatest(X, Hi) :-
    place(X, Ticks),
    (   number(Ticks) -> Hi = Ticks
    ;   sup(Ticks, Sup) -> upper_bound(Sup, Hi)
    ;   Hi = 1.0Inf
    ).

range(X, Lo-Hi) :- least(X, Lo), greatest(X, Hi).

% greatest_difference(+X, +Y, -Max), for times that are not infinite.
greatest_difference(X, Y, Max) :-
    place(X, A),
    place(Y, B),
    (   sup(A - B, Sup) -> upper_bound(Sup, Max) ; Max = 1.0Inf ).

% A chain of strict constraints is no stricter than one.
upper_bound(Ticks, Bound) :-
    constant_and_lean(Ticks, Constant, Lean),
    (   Lean < 0 -> Bound is Constant - 1 ; Bound = Constant ).

lower_bound(Ticks, Bound) :-
    constant_and_lean(Ticks, Constant, Lean),
    (   Lean > 0 -> Bound is Constant + 1 ; Bound = Constant ).

constant_and_lean(Ticks, Constant, Lean) :-
    grid(Grid),
    (   ( Grid == 1 ; float(Ticks) )
    ->  Constant = Ticks, Lean = 0
    ;   Constant is (Ticks + Grid // 2) div Grid * Grid,
        Lean is sign(Ticks - Constant)
    ).

% Prolog's own arithmetic takes an infinite result for an overflow.
lesser(A, B, Least) :- ( B < A -> Least = B ; Least = A ).

greater(A, B, Greatest) :- ( B > A -> Greatest = B ; Greatest = A ).

opposite(A, B) :- ( A == 1.0Inf -> B = -1.0Inf ; A == -1.0Inf -> B = 1.0Inf ; B is -A ).

add_ticks(A, B, Sum) :-
    (   float(A) -> Sum = A
    ;   float(B) -> Sum = B
    ;   Sum is A + B
    ).

% ticks(+Quantity, -Ticks), for a number or a date that the line can hold.
ticks(X, Ticks) :-
    unit(Unit),
    (   X = '$date'(N) -> Ticks is N * Unit
    ;   is_infinite(X) -> Ticks = X
    ;   limit(Limit), abs(X) > Limit -> fault("~w is out of range for the time line", [term(X)])
    ;   float(X) -> fault("~w is finer than the time line", [term(X)])
    ;   Ticks is X * Unit
    ).

time_ticks(X, Ticks) :-
    (   calendar, number(X), \+ is_infinite(X)
    ->  fault("~w is a number, where a date is needed", [term(X)])
    ;   ticks(X, Ticks)
    ).

ticks_number(Ticks, N) :- float(Ticks), !, N = Ticks.
ticks_number(Ticks, N) :- unit(Unit), N is Ticks rdiv Unit.

ticks_time(Ticks, Time) :-
    check_range(Ticks),
    ticks_number(Ticks, N),
    (   calendar, \+ float(N) -> Time = '$date'(N) ; Time = N ).

check_range(Ticks) :-
    limit(Limit),
    unit(Unit),
    (   integer(Ticks), abs(Ticks) > Limit * Unit
    ->  fault("a time is out of range: the line reaches from -~w to ~w", [Limit, Limit])
    ;   true
    ).
