% ---- Recursion ----
%
% The predicates that depend on each other are a component. Their rules run in
% rounds, for each of the calls that are in demand, until a round adds nothing
% to the rows that are known. After the first, a round follows only derivations
% that use a row of the round before.

% only: recursion
:- thread_local
    demand/3,       % Call, Component, and whether it is done
    stuck_call/2,   % variant hash, Error
    reach/2,        % Component, and the stretch of time that its demands are for
    running/1,      % Component
    hull/2.         % hash of an instance, and a span round its known periods

% complete(+Component, +Call, +Need) makes the known rows all that there are for Call.
complete(Component, Call, Need) :-
    (   running(Component)
    ->  recursion_through_call
    ;   is_stuck(Call, Error)
    ->  throw(Error)
    ;   reach(Component, Reach), span_covers(Reach, Need)
    ->  (   in_demand(Call)
        ->  true
        ;   catch(setup_call_catcher_cleanup(assertz(running(Component)), derive(Component, Call), Exit, stop(Exit, Component)),
                  taclp_restart, true),
            complete(Component, Call, Need)
        )
    ;   set_reach(Component, Need),
        complete(Component, Call, Need)
    ).

recursion_through_call :- fault("a predicate depends on itself through call/N; write the recursive goal out", []).

stop(Exit, Component) :-
    retractall(running(Component)),
    ( Exit == exit -> true ; retractall(demand(_, Component, _)) ).

set_reach(Component, Need) :-
    retractall(reach(Component, _)),
    retractall(demand(_, Component, _)),
    assertz(reach(Component, Need)).

is_stuck(Call, Error) :- variant_sha1(Call, Hash), stuck_call(Hash, Error), !.

in_demand(Call) :- \+ \+ ( number_variables(Call), demand(Call, _, _) ).

derive(Component, Call) :-
    new_round(Round),
    add_demand(Component, Call, Round),
    rounds(Component, Call, Round, 0),
    forall(retract(demand(Done, Component, false)), assertz(demand(Done, Component, true))), !.

new_round(Round) :- flag(taclp_rounds, Round, Round + 1).

% If it can be, a predicate is derived whole.
add_demand(Component, Call, Round) :-
    relation(Call, _, _, Traits),
    most_general(Call, General),
    ( memberchk(whole, Traits), \+ is_stuck(General, _) -> Demand = General ; Demand = Call ),
    assertz(demand(Demand, Component, false)),
    recursion(Demand, Steps, _),
    apply_clauses(Demand, Demand, round(Component, Round, none, 0)),
    apply_clauses(Demand, Steps, round(Component, Round, none, 0)).

rounds(Component, Call, Last, Count) :-
    (   relation(Member, _, _, Traits), memberchk(recursive(Component), Traits),
        recursion(Member, _, Known),
        call(Known, _, Last)
    ->  check_limits(Component, Call, Count),
        new_round(Round),
        forall(( demand(Demand, Component, false), recursion(Demand, Steps, _), driver(Component, Driver) ),
               apply_clauses(Demand, Steps, round(Component, Round, Last, Driver))),
        Next is Count + 1,
        rounds(Component, Call, Round, Next)
    ;   true
    ).

% The driver is the number of the recursive goal that reads only the news, or 0 if none does.
driver(Component, Driver) :-
    component(Component, Goals, _),
    ( Goals == any -> Driver = 0 ; between(1, Goals, Driver) ).

check_limits(Component, Call, Count) :-
    reach(Component, Lo-Hi),
    round_limit(Base), changes(Changes), Rounds is Base + Changes,
    ( float(Lo), float(Hi) -> Limit = Rounds ; Limit is 100 * Rounds ),
    (   Count >= Limit
    ->  format(string(Why), "it has run for ~d rounds (--max-memory raises this limit)", [Limit]),
        stop_growing(Call, Why)
    ;   Count mod 16 =:= 15, statistics(heapused, Used), current_prolog_flag(stack_limit, Memory), Used > Memory
    ->  stop_growing(Call, "it needs more than the memory limit (--max-memory)")
    ;   true
    ).

stop_growing(Call, Why) :-
    relation(Call, _, Site, Traits),
    memberchk(name(Name), Traits),
    enter(Site),
    raise(limit, "stopped while ~w was growing: ~w. If it has no end, ask about a bounded period, \c
          or bound the time line with --horizon", [Name, Why]).

% A demand that lacks a value is given up, and its callers start again and wait for one.
apply_clauses(Demand, Clauses, Round) :-
    unless_stuck(absorb_solutions(Demand, Clauses, Round), Error),
    (   var(Error)
    ->  true
    ;   variant_sha1(Demand, Hash),
        assertz(stuck_call(Hash, Error)),
        throw(taclp_restart)
    ).

absorb_solutions(Demand, Clauses, Round) :-
    Round = round(Component, _, _, _),
    reach(Component, Need),
    findall(Demand-Value, ( begin(Demand, Round), solution(Demand, Clauses, Need, Value) ), Solutions),
    relation(Demand, Shape, Site, _),
    group_solutions(Shape, Solutions, Groups),
    forall(member(Instance-Values, Groups), ( enter(Site), absorb(Shape, Instance, Values, Round) )).

begin(Demand, Round) :-
    b_setval(taclp_caller, caller(recursion, Demand)),
    b_setval(taclp_times, []),
    b_setval(taclp_round, Round),
    b_setval(taclp_reads, 0).

read_so_far(Rule, Question, Need, round(Component, Round, News, Driver), Again) :-
    copy_term_nat(Rule, Call),
    check_reach(Component, Need),
    (   \+ in_demand(Call), is_stuck(Call, Error)
    ->  wait(stuck(Error), Rule, Again)
    ;   ( in_demand(Call) -> true ; add_demand(Component, Call, Round) ),
        b_getval(taclp_reads, Before),
        Reads is Before + 1,
        b_setval(taclp_reads, Reads),
        recursion(Rule, _, Known),
        (   Reads == Driver, News = (Instance-Value)
        ->  Rule = Instance
        ;   ( Reads == Driver -> Stamp = News ; true ),
            near(Question, Near),
            call(Known, Value, Stamp),
            may_answer(Near, Value)
        ),
        relate(Question, Value),
        wake
    ).

% A recursion that looks beyond its stretch of time is derived for all time on that side.
check_reach(Component, From-To) :-
    reach(Component, Lo-Hi),
    (   span_covers(Lo-Hi, From-To)
    ->  true
    ;   ( From < Lo -> Start = -1.0Inf ; Start = Lo ),
        ( To > Hi -> End = 1.0Inf ; End = Hi ),
        set_reach(Component, Start-End),
        throw(taclp_restart)
    ).

absorb(timeless, Instance, Values, round(_, Round, _, _)) :- !,
    forall(( member(Value, Values), \+ is_implied(Instance, Value) ), change(assertz, Instance, Value, Round)).
absorb(Shape, Instance, Values, Round) :-
    ( ground(Instance) -> true ; unbound(Instance) ),
    Round = round(_, Stamp, _, _),
    recursion(Instance, _, Known),
    ( Shape == temporal, is_beyond(Instance, Values) -> Old = [] ; findall(Value, call(Known, Value, _), Old) ),
    append(Old, Values, All),
    join(Shape, All, Joined),
    sort(Old, Before),
    sort(Joined, After),
    ord_subtract(Before, After, Gone),
    ord_subtract(After, Before, New),
    forall(member(Value, Gone), change(retract, Instance, Value, _)),
    forall(member(Value, New), change(assertz, Instance, Value, Stamp)),
    absorb_leaps(Shape, Instance, New, Gone, Round).

% only: leaps
absorb_leaps(temporal, Instance, New, Gone, Round) :-
    Round = round(Component, Stamp, _, _),
    Gone \== [], component(Component, _, leaps),
    findall(Span, ( member(Grown, New), leap(Instance, Grown, Gone, Component, Stamp, Span) ), [Leap|Leaps]), !,
    absorb(temporal, Instance, [Leap|Leaps], Round).
absorb_leaps(_, _, _, _, _).

change(Action, Instance, Value, Stamp) :-
    recursion(Instance, _, Known),
    Known =.. Parts,
    append(Parts, [Value, Stamp], Longer),
    Row =.. Longer,
    once(call(Action, Row)).

is_implied(Instance, Times-Zone) :-
    number_variables(Instance),
    recursion(Instance, _, Known),
    call(Known, Own-Wider, _),
    ( Own == [] -> true ; Own == Times, zone_covers(Wider, Zone) ).

% is_beyond(+Instance, +Spans): they touch no known period, which spares a search.
is_beyond(Instance, Spans) :-
    term_hash(Instance, Hash),
    pairs_keys_values(Spans, Starts, Ends),
    foldl(wider, Starts, Ends, 1.0Inf- -1.0Inf, Lo-Hi),
    ( retract(hull(Hash, Old)) -> true ; Old = 1.0Inf- -1.0Inf ),
    wider(Lo, Hi, Old, Hull),
    assertz(hull(Hash, Hull)),
    add_ticks(Lo, -1, Before),
    add_ticks(Hi, 1, After),
    \+ spans_meet(Before-After, Old).

wider(From, To, Lo-Hi, Start-End) :- lesser(From, Lo, Start), greater(To, Hi, End).

% A period that has grown may go on growing step by step. By induction it takes in
% each next point X that follows from its holding up to one step before X.
leap(Instance, Lo-Hi, Gone, Component, Stamp, Span) :-
    grid(Step),
    Back is -Step,
    (   integer(Hi), \+ memberchk(_-Hi, Gone),
        Next is Hi + 1, Ahead = Next-1.0Inf,
        edge(origin, Lo, First), Last = m(X, Back, 0)
    ;   integer(Lo), \+ memberchk(Lo-_, Gone),
        Next is Lo - 1, Ahead = -1.0Inf-Next,
        edge(origin, Hi, Last), First = m(X, Step, 0)
    ),
    catch(findall(Range, follows(Instance, First, Last, X, Ahead, Component, Stamp, Range), Ranges), taclp(_, _, _), fail),
    timeline(Ranges, Timeline),
    member(Span, Timeline),
    span_covers(Span, Next-Next).

follows(Instance, First, Last, X, Ahead, Component, Stamp, Range) :-
    driver(Component, Driver),
    begin(Instance, round(Component, Stamp, Instance-assumed(First, Last), Driver)),
    reach(Component, Need),
    b_setval(taclp_need, Need),
    b_setval(taclp_waiting, []),
    domain(point, X),
    within(X, Ahead),
    within(X, Need),
    no_later(First, Last),
    recursion(Instance, Steps, _),
    call(Steps, Period),
    moments(Period, From, To),
    relate(th(m(X, 0, 0), m(X, 0, 0)), assumed(From, To)),
    wake,
    state(taclp_waiting, []),
    range(X, Range).

%!  dynamically(+Goal) is nondet.
%   Runs a goal of call/N, which is no part of any recursion that is running.
%   Tabling reports a call of a table that is not complete as a missing reset/3.
dynamically(Goal) :-
    state(taclp_round, Round),
    state(taclp_site, Site),
    b_setval(taclp_round, []),
    catch(Goal, error(existence_error(reset, _), _), ( enter(Site), recursion_through_call )),
    b_setval(taclp_round, Round).
