% ---- Constraints ----
%
% A store is store(Times, Edges). Times has X-Role for each open time, and an edge
% d(X, Y, Max) says that X - Y =< Max. Max counts ticks, two to each step of the
% line, so that an odd number is a strict bound. Infinity is a number far away.

infinity(72057594037927936).

% check(+Constraint, -Goals) decides one that needs no store.
% only: ends
check(ends(Term, Start, End), Goals) :- !, period_ends(Term, Start, End, Goals).
check(lean(Lean, Inwards), []) :- !, has(Lean, [0, Inwards]).
check(finite(Time), []) :- !, \+ infinite(Time, _).
check(period(Start, End), [c(Start =< End)]) :- !, check_period(Start, End).
check(A =:= B, []) :- var(A), !, value(B, A).
check(A =:= B, []) :- var(B), !, value(A, B).
check(Comparison, []) :-
    Comparison =.. [Test, A, B], !,
    leaning(A, Left, LeftLean), value(Left, X), magnitude(X, KeyX),
    leaning(B, Right, RightLean), value(Right, Y), magnitude(Y, KeyY),
    ( X == Y, number(X) -> call(Test, LeftLean, RightLean) ; call(Test, KeyX, KeyY) ).
check(_Role, []).

check_period(Start, End) :-
    \+ infinite(Start, inf), \+ infinite(End, -inf),
    bounds(First, Last),
    (   ( infinite(Start, -inf), First \== -inf ; infinite(End, inf), Last \== inf )
    ->  fault([Start, End], 'has an infinite value on a bounded line; use --target prolog')
    ;   true
    ).

infinite(End, Value) :- ground(End), leaning(End, Time, _), value(Time, Found), \+ number(Found), Value = Found.

% leaning(+End, -Time, -Lean) takes the infinitesimal off an open end.
leaning(End, Time, Lean) :-
    (   subsumes_term(_ + eps, End) -> End = Time + eps, Lean = 1
    ;   subsumes_term(_ - eps, End) -> End = Time - eps, Lean = -1
    ;   subsumes_term(_ + _ * eps, End) -> End = Time + Lean * eps
    ;   End = Time, Lean = 0
    ).

period_ends(Term, Start, End, Goals) :-
    leaning(Start, S, StartLean), leaning(End, E, EndLean),
    (   var(Term)
    ->  once(period_term(Term, From, StartLean, To, EndLean)), end_goal(From, S, First), end_goal(To, E, Last), Goals = [First, Last]
    ;   period_term(Term, From, Open, To, Close)
    ->  (   gap(1)
        ->  StartLean-EndLean = Open-Close, Goals = [c(S =:= From), c(E =:= To)]
        ;   Goals = [c(S =:= From + Open), c(E =:= To + Close)]
        )
    ;   fault(Term, 'is not a period')
    ).

end_goal(X, End, Goal) :- ( var(End) -> Goal = test(X = End) ; Goal = c(X =:= End) ).

period_term([S, E], S, 0, E, 0).
period_term('[)'(S, E), S, 0, E, -1).
period_term('(]'(S, E), S, 1, E, 0).
period_term('()'(S, E), S, 1, E, -1).
period_term((S, E), S, 1, E, -1).

solvable(Constraint) :-
    Constraint =.. [Name|Sides],
    ( has(Name, [<, =<, =:=, >=, >]) -> Sides = [A, B], difference(A, B, _, _, _, _) ; \+ has(Name, [lean, ends]) ).

% post(+Constraint, -Goals, +Store0, -Store)
% only: ends
post(ends(Term, Start, End), Goals, Store, Store) :- !, period_ends(Term, Start, End, Goals).
post(lean(Lean, Inwards), [], Store, Store) :- !, elem(Lean, [0, Inwards]).
post(finite(_), [], Store, Store) :- !.
post(period(Start, End), [c(Start =< End)], Store, Store) :- !, check_period(Start, End).
post(A =:= B, [c(A =< B), c(B =< A)], Store, Store) :- !.
post(A >= B, [c(B =< A)], Store, Store) :- !.
post(A > B, [c(B < A)], Store, Store) :- !.
post(Comparison, [], store(Times, Edges), store([X-any, Y-any|Times], More)) :-
    Comparison =.. [Test, A, B], !,
    difference(A, B, X, Y, Bound, Leans),
    ( call(Test, Leans, 0) -> Strict = 0 ; Bound mod 2 =:= 1 -> Strict = 0 ; Strict = 1 ),
    gap(Gap),
    Max is Bound - Strict - (Bound - Strict) mod Gap,
    ( infinity(Max) -> More = Edges ; More = [d(X, Y, Max)|Edges] ).
post(Domain, Goals, store(Times, Edges), store([X-Role|Times], Edges)) :-
    Domain =.. [Role, X],
    bounds(First, Last),
    ( ( Role == free ; First-Last == (-inf)-inf ) -> Goals = [] ; Goals = [c(First =< X), c(X =< Last)] ).

% difference(+A, +B, -X, -Y, -Bound, -Leans): A - B is X - Y - Bound + Leans*eps.
difference(A, B, X, Y, Bound, Leans) :-
    leaning(A, Left, LeftLean), leaning(B, Right, RightLean), ground(LeftLean-RightLean),
    linear(Left, Plus, Minus, C), linear(Right, Others, More, D),
    chain(Plus, More, Added), chain(Minus, Others, Subtracted),
    cancel(Added, Subtracted, Xs, Ys),
    ( Xs = [X] -> true ; Xs = [], X = 0 ),
    ( Ys = [Y] -> true ; Ys = [], Y = 0 ),
    ( C == D -> Bound = 0 ; value(D - C, Constant), ticks(Constant, Bound) ),
    ( number(C), number(D) -> Leans is LeftLean - RightLean ; Leans = 0 ).

linear(X, [X], [], 0) :- var(X), !.
linear(Expression, [], [], Value) :- ground(Expression), !, value(Expression, Value).
linear(-A, Plus, Minus, Constant) :- linear(A, Minus, Plus, C), value(-C, Constant).
linear(A - B, Plus, Minus, Constant) :- linear(A + -B, Plus, Minus, Constant).
linear(A + B, Plus, Minus, Constant) :-
    linear(A, PlusA, MinusA, C), linear(B, PlusB, MinusB, D),
    value(C + D, Constant),
    ( number(Constant) -> chain(PlusA, PlusB, Plus), chain(MinusA, MinusB, Minus) ; Plus = [], Minus = [] ).

cancel(Xs, Ys, Left, Right) :-
    ( pick(X, Xs, Xs1), pick(Y, Ys, Ys1), X == Y -> cancel(Xs1, Ys1, Left, Right) ; Left = Xs, Right = Ys ).

% project(+Edges, +Keep, -Zone) is directional path consistency: each time that is not
% to be kept gives way to the paths through it. It fails if there is no solution.
project(Edges, Keep, Zone) :-
    current_edges(Edges, Current), keysort(Current, Sorted), tightest(Sorted, Tight),
    (   term_variables(Tight, Times), elem(Time, Times), \+ has(Time, Keep)
    ->  edges_at(Tight, Time, Into, Out, Others), paths(Into, Out, Out, Fewer, Others), project(Fewer, Keep, Zone)
    ;   Zone = Tight
    ).

% current_edges/2 takes in the values that times have got since.
current_edges([], []).
current_edges([d(X0, Y0, Max0)|Edges], Current) :-
    (   ( X0 == -inf ; Y0 == inf )
    ->  Current = Rest
    ;   anchor(X0, X, A), anchor(Y0, Y, B), Max is Max0 - A + B,
        ( X == Y -> Max >= 0, Current = Rest ; Current = [(X-Y)-Max|Rest] )
    ),
    current_edges(Edges, Rest).

anchor(Time, X, Offset) :- ( ( var(Time) ; Time == 0 ) -> X = Time, Offset = 0 ; X = 0, time_ticks(Time, Offset) ).

tightest([], []).
tightest([(X-Y)-Max|Edges], Tight) :-
    (   Edges = [Same-Other|Rest], Same == X-Y
    ->  Least is min(Max, Other), tightest([Same-Least|Rest], Tight)
    ;   Tight = [d(X, Y, Max)|Rest], tightest(Edges, Rest)
    ).

edges_at([], _, [], [], []).
edges_at([d(X, Y, Max)|Edges], Time, Into, Out, Others) :-
    (   Y == Time -> Into = [X-Max|More], edges_at(Edges, Time, More, Out, Others)
    ;   X == Time -> Out = [Y-Max|More], edges_at(Edges, Time, Into, More, Others)
    ;   Others = [d(X, Y, Max)|More], edges_at(Edges, Time, Into, Out, More)
    ).

paths([], _, _, Edges, Edges).
paths([X-A|Into], Next, Out, Edges, Rest) :-
    (   Next = [Y-B|Later]
    ->  Max is A + B + (A /\ B /\ 1), Edges = [d(X, Y, Max)|More], paths([X-A|Into], Later, Out, More, Rest)
    ;   paths(Into, Out, Out, Edges, Rest)
    ).

% Only a start may be -inf, and only an end inf.
consistent(store(Times, Edges)) :-
    project(Edges, [], _),
    infinity(Far),
    (   ( elem(d(_, _, Max), Edges), 2 * Max < -Far ; elem(Time-_, Times), nonvar(Time), \+ number(Time) )
    ->  \+ (   elem(X-Role, Times), Role \== any, distance(X, 0, store(Times, Edges), Lo-Hi),
               ( Lo =:= Far, Role \== end ; Hi =:= -Far, Role \== start )
           )
    ;   true
    ).

% distance(+A, +B, +Store, -Span): the values of A - B, as ticks Lo-Hi.
distance(A, B, store(_, Edges), Lo-Hi) :-
    anchor(A, X, C), anchor(B, Y, D),
    project(Edges, [X, Y], Zone),
    upper(X, Y, Zone, Max), saturated(Max + C - D, Hi),
    upper(Y, X, Zone, Min), saturated(C - D - Min, Lo).

upper(X, Y, _, 0) :- X == Y, !.
upper(X, Y, Zone, Max) :-
    edge(X, Y, Zone, Direct), edge(X, 0, Zone, A), edge(0, Y, Zone, B),
    ( infinity(Far), has(Far, [A, B]) -> Max = Direct ; Max is min(Direct, A + B + (A /\ B /\ 1)) ).

edge(X, Y, Zone, Max) :- ( elem(d(A, B, Max), Zone), A-B == X-Y -> true ; infinity(Max) ).

saturated(Expression, Ticks) :- N is Expression, infinity(Far), ( 2 * abs(N) > Far -> Ticks is sign(N) * Far ; Ticks = N ).

is_far(Ticks) :- infinity(Far), abs(Ticks) =:= Far.

is_time(X, store(Times, _)) :- var(X), elem(Y-_, Times), X == Y, !.

countable(X, Store, Lo-Hi) :- is_time(X, Store), distance(X, 0, Store, Lo-Hi), ( Lo =:= Hi -> true ; gap(2), \+ is_far(Lo), \+ is_far(Hi) ).

label_time(X, Store) :- ( countable(X, Store, Span) -> even_tick(Span, Ticks), tick_value(Ticks, X) ; lacks_value(X) ).

label_all(Term, Store) :-
    ( term_variables(Term, Variables), elem(X, Variables), is_time(X, Store) -> label_time(X, Store), label_all(Term, Store) ; true ).

even_tick(Lo-_, Lo).
even_tick(Lo-Hi, Ticks) :- Next is Lo + 2, Next =< Hi, even_tick(Next-Hi, Ticks).

% ---- Numbers ----

% A number between two steps of the line has the odd tick there.
ticks(inf, Far) :- !, infinity(Far).
ticks(-inf, Ticks) :- !, infinity(Far), Ticks is -Far.
ticks(N, Ticks) :-
    steps_in_one(Steps),
    (   \+ number(N) -> fault(N, 'is not a time')
    ;   abs(N) * float(Steps) > 2.0e15 -> fault(N, 'is too far out for this library; use --target prolog')
    ;   integer(N) -> Ticks is 2 * N * Steps
    ;   Near is round(N * Steps), Near / Steps =:= N -> Ticks is 2 * Near
    ;   Ticks is 2 * floor(N * Steps) + 1
    ).

time_ticks(Time, Ticks) :- ticks(Time, Ticks), ( Ticks mod 2 =:= 0 -> true ; fault(Time, 'is finer than the time line') ).

tick_value(Ticks, Value) :-
    steps_in_one(Steps),
    (   is_far(Ticks) -> ( Ticks > 0 -> Value = inf ; Value = -inf )
    ;   Ticks mod (2 * Steps) =:= 0 -> Value is Ticks // (2 * Steps)
    ;   Value is (Ticks // 2) / Steps
    ).

start_term(Ticks, Start) :- Even is Ticks - Ticks mod 2, tick_value(Even, Time), ( Even =:= Ticks -> Start = Time ; Start = Time + eps ).

end_term(Ticks, End) :- Even is Ticks + Ticks mod 2, tick_value(Even, Time), ( Even =:= Ticks -> End = Time ; End = Time - eps ).

% value(+Expression, -Value) is is/2 with inf and -inf, in which a whole number is an integer.
value(N, N) :- integer(N), !.
value(N, Value) :- float(N), !, whole(N, Value).
value(inf, inf) :- !.
value(-A, Value) :- !, value(A, X), ( X == inf -> Value = -inf ; X == -inf -> Value = inf ; Value is -X ).
value(A - B, Value) :- !, value(A + -B, Value).
value(abs(A), Value) :- !, value(max(A, -A), Value).
value(Expression, Value) :-
    Expression =.. [Name, A, B], has(Name, [+, *, /, //, mod, rem, min, max]), !,
    value(A, X), value(B, Y), magnitude(X, KeyX), magnitude(Y, KeyY),
    (   Name == min -> ( KeyX =< KeyY -> Value = X ; Value = Y )
    ;   Name == max -> ( KeyX >= KeyY -> Value = X ; Value = Y )
    ;   number(X), number(Y) -> operate(Name, X, Y, Value)
    ;   Name == (+), ( number(X) -> Value = Y ; ( number(Y) ; X == Y ) -> Value = X ) -> true
    ;   fault(Expression, 'cannot be computed here')
    ).
value(Expression, _) :- fault(Expression, 'cannot be computed here').

% Some Prologs wrap an integer that overflows. On a dense line, a decimal of six places is exact.
operate(Name, X, Y, Value) :-
    Operation =.. [Name, X, Y],
    ( Name == (*) -> Size is abs(float(X) * Y) ; Size is abs(float(X)) + abs(Y) ),
    ( integer(X), integer(Y), Size > 1.0e18 -> fault(Operation, 'is too large for this library; use --target prolog') ; true ),
    ( Name == (/), integer(X), integer(Y), Y =\= 0, X rem Y =:= 0 -> N is X // Y ; N is Operation ),
    (   float(N), gap(1), abs(N) < 1.0e9, Exact is round(N * 1.0e6) / 1.0e6, abs(Exact - N) =< 2.0e-16 * max(Size, abs(N))
    ->  whole(Exact, Value)
    ;   whole(N, Value)
    ).

whole(N, Value) :- ( float(N), abs(N) < 1.0e18, N =:= truncate(N) -> Value is truncate(N) ; Value = N ).

magnitude(inf, 1.0e308) :- !.
magnitude(-inf, -1.0e308) :- !.
magnitude(N, N).

% order_key(+Term, -Key): keys sort as the language sorts terms, with all numbers by value.
order_key(Term, Key) :-
    (   var(Term) -> Key = Term
    ;   Term = '$var'(N) -> Key = k(0, N, 0)
    ;   magnitude(Term, N), number(N) -> Float is float(N), Key = k(1, Float, N)
    ;   Term == [] -> Key = k(2, [91, 93], 0)
    ;   atom(Term) -> atom_codes(Term, Codes), Key = k(2, Codes, 0)
    ;   Term =.. [Own|Arguments], functor(Term, _, Arity), ( Term = [_|_] -> Name = '[|]' ; Name = Own ),
        order_keys([Name|Arguments], Keys), Key = k(3, Arity, Keys)
    ).

order_keys([], []).
order_keys([Term|Terms], [Key|Keys]) :- order_key(Term, Key), order_keys(Terms, Keys).
