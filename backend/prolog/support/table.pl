% ---- Tables ----
%
% A call is answered from the model of its predicate, for the arguments that it
% gives. The model is a sorted list of rows Instance-Values, whose values are
% longest periods, narrowest windows, the greatest grade, or for a timeless
% predicate the constraints on open times. Since a table cannot hold constraints,
% those of the caller stay behind, and apply when it reads the rows.

:- table model(_, _, first).

%!  look_up(+Rule, +Asked) is nondet.
%   Rule is a goal on the rules of a predicate, without the annotation.
look_up(Rule, Asked) :-
    wake,
    question(Asked, Question),
    relation(Rule, Shape, _, Traits),
    (   memberchk(endless, Traits) -> need(Question, Need) ; Need = -1.0Inf-1.0Inf ),
    look_up(Rule, Shape, Traits, Question, Need, Asked).

% only: recursion
look_up(Rule, _, Traits, Question, Need, Asked) :-
    memberchk(recursive(Component), Traits), state(taclp_round, Round), Round = round(Component, _, _, _), !,
    read_so_far(Rule, Question, Need, Round, look_up(Rule, Asked)).
look_up(Rule, Shape, Traits, Question, Need, Asked) :-
    outcome(Rule, Shape, Traits, Question, Need, Outcome),
    (   ( Outcome = stuck(Error) ; Outcome = overlapping(_, Error), \+ is_monotone(Question) )
    ->  wait(stuck(Error), Rule, look_up(Rule, Asked))
    ;   Outcome = guessed(Rows)
    ->  wait(last(read_guesses(Rows, Rule, Question, Asked)), Rule, look_up(Rule, Asked))
    ;   Outcome = open(Rows), term_variables(Rule, Variables), member(X, Variables), is_plain(X)
    ->  wait(open([], read_rows(Rows, Rule, Question)), Rule, look_up(Rule, Asked))
    ;   arg(1, Outcome, Rows),
        read_rows(Rows, Rule, Question)
    ).

read_guesses(Rows, Rule, Question, Asked) :-
    (   open_times(Rule, [])
    ->  doubt(guessed, Rule), read_rows(Rows, Rule, Question)
    ;   state(taclp_site, Site), label_all(Site, Rule), look_up(Rule, Asked)
    ).

is_monotone(Question) :- functor(Question, _, 2).

% Unless the outcome is rows(Rows), the call would do better with more values:
%
%   open(Rows)                unbound arguments were taken for times
%   guessed(Rows)             they were compared as variables
%   overlapping(Rows, Error)  a row for any value understates what holds for some
%   stuck(Error)              there are no rows without them
outcome(Rule, Shape, Traits, Question, Need, Outcome) :-
    copy_term_nat(Rule, Call),
    (   memberchk(whole, Traits), \+ memberchk(recursive(_), Traits),
        most_general(Call, General),
        model(General, Need, Outcome), Outcome = rows(_)
    ->  true
    ;   model(Call, Need, Whole),
        (   Whole = stuck(_), Shape == temporal, need(Question, Part), Part \== Need
        ->  model(Call, Part, Outcome)
        ;   Outcome = Whole
        )
    ).

most_general(Term, General) :- functor(Term, Name, Arity), functor(General, Name, Arity).

read_rows(Rows, Rule, Question) :-
    near(Question, Near),
    member(Instance-Values, Rows),
    member(Value, Values),
    may_answer(Near, Value),
    Rule = Instance,
    relate(Question, Value),
    wake.

% A cheap test spares the solver the periods that are far from those asked about.
near(th(From, To), Near) :- !, near(meets(To, From), Near).
near(meets(From, To), Start-End) :- !,
    latest(To, Latest), add_ticks(Latest, 1, Start),
    earliest(From, Earliest), add_ticks(Earliest, -1, End).
near(_, anywhere).

may_answer(anywhere, _).
may_answer(Start-End, Span) :- spans_meet(End-Start, Span).

model(Call, Need, Outcome) :-
    relation(Call, Shape, Site, Traits),
    b_setval(taclp_times, []),
    unless_stuck(rows(Call, Shape, Site, Traits, Need, Found), Error),
    ( var(Error) -> Outcome = Found ; Outcome = stuck(Error) ).

rows(Call, Shape, Site, Traits, Need, Outcome) :-
    Caller = caller(rows, Call),
    b_setval(taclp_caller, Caller),
    solutions(Call, Traits, Need, Solutions),
    group_solutions(Shape, Solutions, Groups),
    enter(Site),
    arg(1, Caller, Kind),
    (   Shape \== timeless, overlap(Groups, _)
    ->  ( Kind == guessed -> unbound(Call) ; true ),
        specialize(Shape, Groups, Closed),
        maplist(join_group(Shape), Closed, Rows),
        Outcome = overlapping(Rows, taclp(stuck, Site, "this goal must join answers that hold for any value \c
                                                        with others; give its arguments values first"))
    ;   maplist(join_group(Shape), Groups, Rows),
        Outcome =.. [Kind, Rows]
    ).

% only: recursion
solutions(Call, Traits, Need, Solutions) :-
    memberchk(recursive(Component), Traits), !,
    complete(Component, Call, Need),
    recursion(Call, _, Known),
    findall(Call-Value, call(Known, Value, _), Solutions).
solutions(Call, _, Need, Solutions) :- findall(Call-Value, solution(Call, Call, Need, Value), Solutions).

% solution(+Call, +Clauses, +Need, -Value) gives what each solution of Clauses
% says of Call.
solution(Call, Clauses, Need, Value) :-
    relation(Call, Shape, Site, Traits),
    b_setval(taclp_need, Need),
    enter(Site),
    (   Shape == timeless
    ->  search(Clauses),
        doubt_times(Call),
        ( memberchk(recursive(_), Traits) -> label_countable(Site, Call) ; true ),
        open_times(Call, Times),
        zone(Times, Zone),
        Value = Times-Zone
    ;   search(( call(Clauses, Note), head_question(Shape, Note, Need, Head) )),
        doubt_times(Call),
        state(taclp_site, Last),
        label_all(Site, Call),
        enter(Last),
        head_value(Shape, Head, Site, Traits, Value)
    ).

doubt_times(Call) :- open_times(Call, Times), doubt(open, Times).

% doubt(+Kind, +Term) notes in the outcome of the table that is being made that
% the variables of Term, if they are its caller's, had to do without values.
doubt(Kind, Term) :-
    (   state(taclp_caller, Caller), Caller = caller(Before, Call),
        Before \== guessed,
        term_variables(Term, Variables), mentions(Call, Variables)
    ->  ( Before == recursion -> ( Kind == guessed -> unbound(Term) ; true ) ; nb_setarg(1, Caller, Kind) )
    ;   true
    ).

% only: graded
head_question(graded(_), Grade, _, Grade) :- !.
head_question(_, Period, Need, From-To) :-
    moments(Period, From, To),
    edges(Need, First, Last),
    no_later(From, Last),
    no_later(First, To).

head_value(temporal, From-To, _, Traits, Lo-Hi) :-
    extent(From, To, Span),
    ( memberchk(unclipped, Traits) -> Bounds = Span ; bounds(Bounds) ),
    span_meet(Span, Bounds, Lo-Hi),
    check_range(Lo),
    check_range(Hi).
% only: windows
head_value(windows, From-To, _, _, Family) :- window_family(From, To, Family).
% only: graded
head_value(graded(Lattice), Grade, Site, _, Grade) :-
    label_all(Site, Grade),
    ( ground(Grade) -> true ; unbound(Grade) ),
    check_grade(Lattice, Grade),
    \+ bottom(Lattice, Grade).

% group_solutions(+Shape, +Solutions, -Groups) sorts them, and gathers the values of each instance.
group_solutions(Shape, Solutions, Groups) :-
    maplist(keyed_solution(Shape), Solutions, Keyed),
    sort(1, @<, Keyed, Sorted),
    gather(Sorted, Groups).

keyed_solution(Shape, Solution, (Key-Rest)-Free) :-
    copy_term_nat(Solution, Free),
    copy_term(Free, Instance-Value),
    number_variables(Instance),
    order_key(Instance, Key),
    ( Shape = graded(_) -> order_key(Value, Rest) ; Rest = Value ).

gather([], []).
gather([(Key-_)-(Instance-Value)|Keyed], [Instance-[Value|Values]|Groups]) :-
    same_instance(Keyed, Key, Instance, Values, Rest),
    gather(Rest, Groups).

same_instance([(Same-_)-(Variant-Value)|Keyed], Key, Instance, [Value|Values], Rest) :-
    Same == Key, !,
    Variant = Instance,
    same_instance(Keyed, Key, Instance, Values, Rest).
same_instance(Rest, _, _, [], Rest).

join_group(Shape, Instance-Values, Instance-Joined) :- join(Shape, Values, Joined).

join(timeless, Values, Values).
join(temporal, Spans, Timeline) :- timeline(Spans, Timeline).
% only: windows
join(windows, Families, Narrowest) :- narrowest(Families, Narrowest).
% only: graded
join(graded(Lattice), [Grade|Grades], [Greatest]) :- foldl(least_upper_bound(Lattice), Grades, Grade, Greatest).

% overlap(+Groups, -Solution): a value of a general instance holds of what that has in common with another.
overlap(Groups, Common-Value) :-
    select(General-Values, Groups, Others),
    \+ ground(General),
    member(Other-_, Others),
    copy_term(General, Common),
    copy_term(Other, Common),
    member(Value, Values).

specialize(Shape, Groups, Closed) :-
    findall(Instance-Value, ( member(Instance-Values, Groups), member(Value, Values) ; overlap(Groups, Instance-Value) ), Solutions),
    group_solutions(Shape, Solutions, More),
    ( More =@= Groups -> Closed = Groups ; specialize(Shape, More, Closed) ).

% ---- Grades ----

check_grade(Lattice, Grade) :-
    grades(Lattice, Kind),
    (   Kind == cost
    ->  ( number(Grade), Grade >= 0 -> true ; fault("the grade ~w is out of range: a cost is a number from 0 to inf", [term(Grade)]) )
    ;   Kind \== certainty
    ->  ( grade_join(Lattice, Grade, Grade, Grade) -> true ; fault("~w is not an element of the lattice", [term(Grade)]) )
    ;   number(Grade), Grade >= 0, Grade =< 1
    ->  true
    ;   fault("the grade ~w is out of range: a certainty is a number from 0 to 1", [term(Grade)])
    ).

least_upper_bound(Lattice, A, B, Join) :-
    grades(Lattice, Kind),
    (   Kind == certainty -> greater(A, B, Join)
    ;   Kind == cost -> lesser(A, B, Join)
    ;   once(grade_join(Lattice, A, B, Join))
    ).

% own_join(+Name, +A, +B, ?Bound) asks the program's own predicate, both ways round.
own_join(Name, A, B, Bound) :-
    findall(C, ( member(X-Y, [A-B, B-A]), search(call(Name, X, Y, C)) ), Found),
    (   Found = [_, _|_], sort(Found, [Only]), ground(Only)
    ->  Bound = Only
    ;   fault("the join of the lattice gives no one least upper bound of ~w and ~w", [term(A), term(B)])
    ).
