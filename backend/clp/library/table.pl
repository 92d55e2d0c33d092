% ---- Tables and coalescing ----
%
% A goal reads the table of its call. A row has the least upper bound of what is
% derived for an atom: a longest period as ticks Lo-Hi, or a greatest grade.
% Tables and rows are numbered as they come.

:- dynamic(counter/1).
:- dynamic(memo/3).     % a call, the stretch of time for which its table is complete, and that table
:- dynamic(row/4).      % table, atom, value, number
:- dynamic(unsure/1).   % a table whose call would do better with more values
:- dynamic(hopeless/2). % a call that cannot do without them, and its stretch of time
:- dynamic(running/2).  % a recursion, and its first table
:- dynamic(task/3).     % a recursion, one of its tables, and how to fill that

counter(1).

next_number(N) :- retract(counter(N)), !, Next is N + 1, assertz(counter(Next)).

% forget(+N) drops the tables from the N-th on.
forget(0) :- !,
    for_each(elem(Fact, [memo(_, _, _), row(_, _, _, _), unsure(_), hopeless(_, _), running(_, _), task(_, _, _)]), retractall(Fact)).
forget(N) :-
    for_each(( elem(Fact, [memo(_, _, Table), running(_, Table), task(_, Table, _)]), call(Fact), Table >= N ), retractall(Fact)).

% look_up(+Goal, +Context, +Store, +Rows, -Step) fails if the goal should wait for values.
look_up(atom([Name|_], _, Traits, _), _, _, _, _) :- elem(beyond(What), Traits), !, fault(Name, What).
look_up(atom(Atom, Shape, _, _), _, _, _, unfold(Atom)) :- has(Shape, [timeless, depth_first]), !.
look_up(Goal, Context, Store, Rows, rows(Table, Goal)) :-
    Goal = atom(Atom, Shape, Traits, _),
    need(Goal, Context, Store, Need),
    frozen(Atom, Call),
    (   memo(Call, Reach, Table), implies(temporal, Reach, Need)
    ->  true
    ;   \+ hopeless(Call, Need),
        next_number(Table),
        copy_term(Atom, Copy),
        catch(fill(Call, Table, job(Copy, Shape, Traits, Need)), error(_, lacks_value), ( forget(Table), assertz(hopeless(Call, Need)), fail ))
    ),
    ( Rows == sure -> \+ unsure(Table) ; true ).

% A model that may have no end is derived for the stretch of time that is asked about.
% A recursion that looks beyond its own stretch is derived for all time on that side.
% only: endless
need(atom(_, _, Traits, near(_, [A, B], _)), context(Own, Reach, _, _), Store, Need) :-
    elem(late, Traits), values_of(A, Store, First), values_of(B, Store, Last), !,
    hull(First, Last, Lo-Hi),
    (   same_recursion(Traits, Own)
    ->  all_time(Min-Max), Reach = From-To, ( Lo < From -> Start = Min ; Start = From ), ( Hi > To -> End = Max ; End = To ), Need = Start-End
    ;   Need = Lo-Hi
    ).
need(_, _, _, Need) :- all_time(Need).

values_of(End, Store, Lo-Hi) :-
    difference(End, 0, X, Y, Bound, _),
    distance(X, Y, Store, Min-Max),
    saturated(Min - Bound, Lo), saturated(Max - Bound, Hi).

all_time(Lo-Hi) :- infinity(Hi), Lo is -Hi.

same_recursion(Traits, Others) :- elem(recursion(N), Traits), elem(recursion(N), Others), !.

% only: recursion
fill(Call, Table, Job) :-
    Job = job(_, _, Traits, Need),
    elem(recursion(N), Traits), !,
    assertz(memo(Call, Need, Table)),
    assertz(task(N, Table, Job)),
    (   running(N, _)
    ->  derive(Table, Job, 0)
    ;   assertz(running(N, Table)), derive(Table, Job, 0), rounds(N, Table, 0), retractall(running(N, _)), retractall(task(N, _, _))
    ).
fill(Call, Table, Job) :- derive(Table, Job, 0), arg(4, Job, Need), assertz(memo(Call, Need, Table)).

% The clauses of a recursion run until a round adds no row. The news of a round
% are the rows that have come since the one before it began.
rounds(N, Since, Count) :-
    counter(Now),
    (   Now =:= Since
    ->  true
    ;   round_limit(Count)
    ->  task(N, _, job([Name|_], _, _, _)), fault(Name, 'may have no end: ask about a bounded period, or raise round_limit/1')
    ;   for_each(task(N, Table, Job), ( derive(Table, Job, Since), leap(Table, Job, Now) )),
        Next is Count + 1,
        rounds(N, Now, Next)
    ).

derive(Table, Job, Since) :-
    Job = job(Atom, Shape, _, _),
    findall(Atom-Value, consequence(Table, Job, Since, Value), Rows),
    for_each(elem(Instance-Value, Rows), add_row(Table, Shape, Instance, Value)).

consequence(Table, job(Atom, Shape, Traits, Need), Since, Value) :-
    clause_for(Atom, Shape, Note, Body),
    ( Body == true -> Since =:= 0 ; true ),
    head_goals(Shape, Note, Need, Head, Last),
    goals(Body, Goals, Last),
    run(Goals, context(Traits, Need, since(Since), _), store([], []), Store),
    ( ( ground(Atom) ; unsure(Table) ) -> true ; assertz(unsure(Table)) ),
    label_all(Atom, Store),
    head_value(Shape, Head, Traits, Store, Value).

clause_for(Atom, Shape, Note, Body) :-
    ( Shape = graded(_) -> Note = [_] ; Shape == tabled -> Note = [] ; Note = [_, _] ),
    chain(Atom, Note, Parts),
    Head =.. Parts,
    own_clause(Head, Body).

% head_goals(+Shape, +Note, +Need, -Head, -Goals) gives the ends of a period variables of their own.
head_goals(temporal, [Start, End], Need, period(S, Open, E, Close), [c(S =:= From), c(E =:= To)|Goals]) :- !,
    leaning(Start, From, Open), leaning(End, To, Close),
    Need = Lo-Hi, start_term(Lo, First), end_term(Hi, Last),
    ( all_time(Need) -> Goals = [] ; Goals = [c(S =< Last), c(First =< E)] ).
% only: windows
head_goals(windows, Note, Need, Head, Goals) :- !, clipped(Note, Window, Goals, More), head_goals(temporal, Window, Need, Head, More).
head_goals(_, Note, _, Note, []).

head_value(tabled, [], _, _, true).
head_value(temporal, Period, Traits, Store, Lo-Hi) :-
    extent(Period, Store, From-To),
    (   elem(unclipped, Traits)
    ->  all_time(Min-Max)
    ;   bounds(First, Last), leaning(First, S, Open), leaning(Last, E, Close), extent(period(S, Open, E, Close), Store, Min-Max)
    ),
    Lo is max(From, Min), Hi is min(To, Max), Lo =< Hi.
% only: windows
head_value(windows, Period, _, Store, Family) :- family(Period, Store, Family).
% only: grades
head_value(graded(Lattice), [Grade], _, Store, Grade) :-
    label_all(Grade, Store),
    ( ground(Grade) -> true ; lacks_value(Grade) ),
    ( is_grade(Lattice, Grade) -> \+ bottom(Lattice, Grade) ; fault(Grade, 'is not an element of the lattice') ).

extent(period(S, Open, E, Close), Store, Lo-Hi) :-
    distance(S, 0, Store, Min-_), ( Min mod 2 =:= 0 -> saturated(Min + Open, Lo) ; Lo = Min ),
    distance(E, 0, Store, _-Max), ( Max mod 2 =:= 0 -> saturated(Max + Close, Hi) ; Hi = Max ).

% add_row/4 is the paper's rule for least upper bounds, run once for all.
add_row(Table, Shape, Atom, Value) :- frozen(Atom, Ground), row(Table, Ground, Old, _), implies(Shape, Old, Value), !.
add_row(Table, Shape, Atom, Value) :-
    findall(Atom-Bound, ( row(Table, Atom, Old, _), lub(Shape, Old, Value, Bound), Bound \= Value ), Greater),
    for_each(( copy_term(Atom, Common), row(Table, Common, Old, N), implies(Shape, Value, Old), row(Table, Own, _, N), subsumes_term(Atom, Own) ),
             retractall(row(Table, _, _, N))),
    next_number(Number),
    assertz(row(Table, Atom, Value, Number)),
    for_each(elem(Instance-Bound, Greater), add_row(Table, Shape, Instance, Bound)).

coalesced(Pairs, Key, Span) :-
    next_number(Table),
    for_each(elem(Own-Part, Pairs), add_row(Table, temporal, Own, Part)),
    row(Table, Key, Span, _).

implies(tabled, _, _).
implies(temporal, Lo-Hi, From-To) :- Lo =< From, To =< Hi.
% only: windows
implies(windows, w(Leans, A, B, Width), w(Leans, C, D, Wider)) :- C =< A, B =< D, Width =< Wider.
% only: grades
implies(graded(Lattice), A, B) :- lub(graded(Lattice), A, B, Bound), Bound = A.

lub(temporal, A-B, C-D, Span) :- gap(Gap), C =< B + Gap, A =< D + Gap, hull(A-B, C-D, Span).
% only: grades
lub(graded(Lattice), A, B, Bound) :-
    (   Lattice == certainty -> value(max(A, B), Bound)
    ;   Lattice == cost -> value(min(A, B), Bound)
    ;   once(grade_join(Lattice, A, B, Bound))
    ).

hull(A-B, C-D, Lo-Hi) :- Lo is min(A, C), Hi is max(B, D).

own_join(Name, A, B, Bound) :-
    findall(C, each_once(C, ( Goal =.. [Name, A, B, C], goals(Goal, Goals, []), run(Goals, _) )), Found),
    ( Found = [C], ground(C), ( A = B -> C = A ; true ) -> Bound = C ; fault(Name, 'gives no least upper bound') ).

is_grade(certainty, Grade) :- !, number(Grade), 0 =< Grade, Grade =< 1.
is_grade(cost, Grade) :- !, magnitude(Grade, N), number(N), N >= 0.
is_grade(Lattice, Grade) :- grade_join(Lattice, Grade, Grade, _), !.

% read_row(+Goal, +Table, +Context, +Rest, -Goals). The last recursive goal of a body
% reads only the news, unless one before it has used some.
read_row(atom(Atom, Shape, _, Asked), Table, _, _, Goals) :-
    ( Asked = greatest(Note) ; Shape = graded(_), Asked = anywhere(Note) ), !,
    ( Shape \== windows, row(Table, Other, _, _), \+ ground(Other) -> lacks_value(Atom) ; true ),
    greatest_row(Shape, Table, Atom, Note, Goals).
read_row(atom(Atom, _, Traits, Asked), Table, context(Own, _, News, Used), Rest, Goals) :-
    ( Asked = near(Note, _, Later) -> true ; Asked = anywhere(Note), Later = [] ),
    (   \+ same_recursion(Traits, Own)
    ->  row(Table, Atom, Value, _), note(Value, Note, Goals, Later)
    ;   News = assumed(Atom, Note), Used = true, Goals = Later
    ;   ( ( Used == true ; inner_atom(Rest, Others), same_recursion(Others, Own) ) -> Need = any ; Need = news, News = since(_) ),
        row(Table, Atom, Value, Number),
        ( News = since(Since), Number >= Since -> Used = true ; Need == any ),
        note(Value, Note, Goals, Later)
    ).

note(true, [], Goals, Goals).
note(Lo-Hi, [Start, End], Goals, Goals) :- start_term(Lo, From), end_term(Hi, To), Start-End = From-To.
% only: windows
note(w(Leans, A, B, Width), Note, Goals, Rest) :- window(w(Leans, A, B, Width), Note, Goals, Rest).

greatest_row(graded(_), Table, Atom, [Grade], []) :- row(Table, Atom, Grade, _).
greatest_row(temporal, Table, Atom, Note, Goals) :- row(Table, Atom, Span, _), note(Span, Own, [], []), same_ends(Note, Own, Goals, []).
% only: windows
greatest_row(windows, Table, Atom, Note, Goals) :-
    each_once(Atom, row(Table, Atom, _, _)),
    frozen(Atom, Ground),
    findall(Family, row(Table, Ground, Family, _), Families),
    narrowest_of(Families, Shape, Lo-Hi),
    (   Shape = sliding(Open, Close, Width)
    ->  tick_value(Width, Length), start_term(Lo, First), end_term(Hi, Last), lean_term(S, Open, Start), lean_term(S + Length, Close, End),
        Goals = [c(free(S)), c(First =< S), c(S =< Last)|More], Own = [Start, End]
    ;   Shape = window(Span), note(Span, Own, Goals, More)
    ),
    same_ends(Note, Own, More, []).

same_ends([], [], Goals, Goals).
same_ends([A|As], [B|Bs], [c(X =:= Y)|Goals], Rest) :- leaning(A, X, Lean), leaning(B, Y, Lean), same_ends(As, Bs, Goals, Rest).

% A period that has grown may go on growing step by step. By induction it takes in
% each next point X that follows from its holding up to one step before X.
% only: endless
leap(Table, job(_, temporal, Traits, Need), Since) :-
    elem(late, Traits), !,
    for_each(( row(Table, Atom, Lo-Hi, N), N >= Since, Lo < Hi, ground(Atom) ),
             ( catch(findall(Span, follows(Atom, Lo-Hi, Traits, Need, Span), Spans), error(taclp_error(_, _), lacks_value), Spans = []),
               stretch(Spans, Lo-Hi, Longer),
               add_row(Table, temporal, Atom, Longer) )).
leap(_, _, _).

follows(Atom, Lo-Hi, Traits, Need, Span) :-
    start_term(Lo, First), end_term(Hi, Last), tick_value(2, Step),
    (   \+ is_far(Hi), Assumed = [First, X - Step], Beyond = c(Last < X)
    ;   \+ is_far(Lo), Assumed = [X + Step, Last], Beyond = c(X < First)
    ),
    Assumed = [From, To],
    clause_for(Atom, temporal, [Start, End], Body), Body \== true,
    head_goals(temporal, [X, X], Need, Point, Wanted),
    goals(Body, Goals, [c(point(X)), Beyond, c(From =< To), c(Start =< X), c(X =< End)|Wanted]),
    run(Goals, context(Traits, Need, assumed(Atom, Assumed), _), store([], []), Store),
    head_value(temporal, Point, Traits, Store, Span).

stretch(Spans, Span, Longest) :-
    ( pick(Next, Spans, Rest), lub(temporal, Span, Next, Longer) -> stretch(Rest, Longer, Longest) ; Longest = Span ).

% ---- Windows ----
%
% Any period round a window is a window. So a family of them is w(Leans, A, B, Width):
% those that start no later than A, end no earlier than B, and are at least that wide.

clipped([Start, End], [From, To], [c(From =< To)|Goals], Rest) :-
    bounds(First, Last),
    ( First == -inf -> From = Start, Goals = More ; elem(From-Test, [Start-(First =< Start), First-(Start < First)]), Goals = [c(Test)|More] ),
    ( Last == inf -> To = End, More = Rest ; elem(To-Other, [End-(End =< Last), Last-(Last < End)]), More = [c(Other)|Rest] ).

family(period(S, Open, E, Close), Store, w(Left-Right, A, B, Width)) :-
    distance(S, 0, Store, _-Latest), distance(E, 0, Store, Earliest-_), all_time(Min-Max), last_tick(Last),
    ( Latest =:= Max, Earliest =:= Max -> A = Last ; A = Latest ),
    ( Latest =:= Min, Earliest =:= Min -> B is -Last ; B = Earliest ),
    ( ( A =:= Min ; A =:= Last ) -> Left = 0 ; Left = Open ),
    ( ( B =:= Max ; B =:= -Last ) -> Right = 0 ; Right = Close ),
    ( ( A =:= Min ; B =:= Max ) -> Width = 0 ; distance(E, S, Store, Least-_), Width is max(0, Least) ).

% Windows that shrink towards one end of the line stop at this tick, which stands for its limit.
last_tick(3999999998000000).

% window(+Family, -Ends, -Goals, +Rest) gives its narrowest windows, or all of them if it has none.
window(Family, [Start, End], Goals, Rest) :-
    Family = w(Open-Close, A, B, Width),
    end_term(A, Latest), start_term(B, Earliest), start_term(Width, Least), leaning(Least, Length, Strict),
    lean_term(S, Open, Start), lean_term(E, Close, End),
    (   \+ attained(Family) -> Goals = [c(S =< Latest), c(Earliest =< E), c(S + Length + Strict * eps =< E)|Rest]
    ;   is_single(Family) -> S = Latest, E = Earliest, Goals = Rest
    ;   Goals = [c(free(S)), c(E =:= S + Length), c(S =< Latest), c(Earliest =< E)|Rest]
    ).

lean_term(Time, Lean, End) :- once(elem(Lean-End, [0-Time, 1-(Time + eps), (-1)-(Time - eps)])).

is_single(w(_, A, B, Width)) :- all_time(Min-Max), ( A =:= Min ; B =:= Max ; B - A >= Width ), !.

attained(Family) :-
    Family = w(_, A, B, Width),
    ( is_single(Family) -> (A \/ B) /\ 1 =:= 0 ; Width mod 2 =:= 0 ).

% narrowest_of(+Families, -Shape, -Starts) gives the windows with no other inside them, joined by their starts.
narrowest_of(Families, Shape, Starts) :-
    findall(Own-Part,
            (   least_window(Families, [Start, End], Goals), run(Goals, Store),
                leaning(Start, S, Open), leaning(End, E, Close), distance(S, 0, Store, Part),
                (   ( infinite(S, _) ; infinite(E, _) )
                ->  extent(period(S, Open, E, Close), Store, Span), Own = window(Span)
                ;   distance(E, S, Store, Width-_), Own = sliding(Open, Close, Width)
                )
            ),
            Pieces),
    coalesced(Pieces, Shape, Starts).

least_window(Families, [Start, End], Goals) :-
    findall(Family, ( elem(Family, Families), attained(Family) ), Attained),
    (   elem(Open, Families), \+ attained(Open),
        window(Open, [S, E], Test, [none(S-E, [any(Others)])]), inside(Attained, S, E, [], Others), run(Test, _)
    ->  fault([S, E], 'has no narrowest window in it: inside each lies another')
    ;   pick(Family, Attained, Others),
        window(Family, [Start, End], Goals, [none(Start-End, [any(Narrower)])]),
        inside(Others, Start, End, strictly, Narrower)
    ).

inside([], _, _, _, []).
inside([Family|Families], Start, End, How, [Goals|Branches]) :-
    ( How == strictly -> Rest = [any([[c(Start < S)], [c(E < End)]])] ; Rest = [] ),
    window(Family, [S, E], Goals, [c(Start =< S), c(E =< End)|Rest]),
    inside(Families, Start, End, How, Branches).
