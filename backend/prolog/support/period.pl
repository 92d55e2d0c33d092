% ---- Periods ----
%
% A clause writes a period as [Start,End], or as period(Start,Lean,End,Lean), where
% the lean of an open start is 1 and that of an open end -1. Inside the library
% an end is a moment, m(Time, Offset, Lean), whose Time may be the origin.

period_parts([Start, End], Start, 0, End, 0).
period_parts(period(Start, StartLean, End, EndLean), Start, StartLean, End, EndLean).

% period_term(?Period, ?Term): Term is the period as a value.
period_term(period(S, 0, E, 0), [S, E]).
period_term(period(S, 0, E, -1), '[)'(S, E)).
period_term(period(S, 1, E, 0), '(]'(S, E)).
period_term(period(S, 1, E, -1), '()'(S, E)).
period_term(period(S, 1, E, -1), (S, E)).

span_period(Lo-Hi, period(Start, StartLean, End, EndLean)) :-
    constant_and_lean(Lo, From, StartLean),
    constant_and_lean(Hi, To, EndLean),
    ticks_time(From, Start),
    ticks_time(To, End).

moments(Period, From, To) :-
    period_parts(Period, Start, StartLean, End, EndLean),
    moment(Start, StartLean, From),
    ( Start-StartLean == End-EndLean -> To = From ; moment(End, EndLean, To) ).

% What is not a time plus a constant gets a new time, and an equation that waits.
moment(_, Lean, _) :- var(Lean), !, unbound(Lean).
moment(X, Lean, m(X, 0, Lean)) :- var(X), !, make_time(X).
moment(Expression, Lean, Moment) :-
    (   ground(Expression)
    ->  evaluate(Expression, Value),
        time_moment(Value, Lean, Moment)
    ;   linear(Expression, Terms, Constant, Dates),
        (   is_infinite(Constant)
        ->  time_moment(Constant, Lean, Moment)
        ;   Terms = [X-1], Dates =:= 0,
            ticks(Constant, Offset),
            make_time(X),
            Moment = m(X, Offset, Lean)
        )
    ->  true
    ;   make_time(X),
        state(taclp_site, Site),
        test(Site, X =:= Expression),
        Moment = m(X, 0, Lean)
    ).

% The infinite constants stand for the bounds of the line.
time_moment(Time, Lean, Moment) :-
    bounds(Lo-Hi),
    (   Time == 1.0Inf -> constant_and_lean(Hi, Ticks, _)
    ;   Time == -1.0Inf -> constant_and_lean(Lo, Ticks, _)
    ;   time_ticks(Time, Ticks)
    ),
    ( float(Ticks) -> Moment = m(Ticks, 0, Lean) ; Moment = m(origin, Ticks, Lean) ).

% edge(+Anchor, +Ticks, -Moment): the end of a span that lies Ticks after Anchor.
edge(_, Ticks, m(Ticks, 0, 0)) :- float(Ticks), !.
edge(Anchor, Ticks, m(Anchor, Offset, Lean)) :- constant_and_lean(Ticks, Offset, Lean).

no_later(m(X, A, Lean), m(Y, B, Other)) :-
    ( Lean > Other -> Max is B - A - 1 ; Max is B - A ),
    at_most(X, Y, Max).

earliest(m(X, Offset, _), Ticks) :- least(X, Lo), add_ticks(Lo, Offset, Ticks).

latest(m(X, Offset, _), Ticks) :- greatest(X, Hi), add_ticks(Hi, Offset, Ticks).

% extent(+From, +To, -Span): the points of all the periods between two moments.
extent(From, To, Lo-Hi) :-
    earliest(From, Earliest), arg(3, From, StartLean), add_ticks(Earliest, StartLean, Start), lower_bound(Start, Lo),
    latest(To, Latest), arg(3, To, EndLean), add_ticks(Latest, EndLean, End), upper_bound(End, Hi).

%!  ordered(+Site, +Period) is semidet.
%   The start of Period is no later than its end.
ordered(Site, Period) :-
    enter(Site),
    moments(Period, From, To),
    no_later(From, To).

%!  proper(+Site, +Period) is semidet.
%   Period has a point.
proper(Site, Period) :-
    enter(Site),
    moments(Period, From, To),
    no_later(From, To),
    From = m(Start, _, _), never(Start, 1.0Inf),
    To = m(End, _, _), never(End, -1.0Inf).

%!  ends(+Site, ?Term, ?Period) is nondet.
%   The value Term is Period. If nothing says otherwise, it is closed.
ends(Site, Term, Period) :-
    enter(Site),
    period_parts(Period, Start, StartLean, End, EndLean),
    Ends = period(Start, StartLean, End, EndLean),
    (   nonvar(Term)
    ->  take_apart(Site, Term, Ends)
    ;   ground(Ends)
    ->  once(period_term(Ends, Term))
    ;   term_variables(StartLean-EndLean, Leans),
        wait(open(Leans, close_up(Leans, Ends, Term)), Term, ends(Site, Term, Period))
    ).

close_up(Leans, Ends, Term) :-
    ( ground(Ends) -> true ; maplist(=(0), Leans) ),
    once(period_term(Ends, Term)).

% ends_now/3 is ends/3 in a clause that runs left to right.
ends_now(Site, Term, Period) :-
    wake,
    ( var(Term), Period = period(_, StartLean, _, EndLean) -> ignore(StartLean = 0), ignore(EndLean = 0) ; true ),
    now(ends(Site, Term, Period)).

take_apart(Site, Term, period(Start, StartLean, End, EndLean)) :-
    (   period_term(period(S, SL, E, EL), Term)
    ->  same_end(Site, S, SL, Start, StartLean),
        same_end(Site, E, EL, End, EndLean)
    ;   fault("~w is not a period", [term(Term)])
    ).

same_end(Site, Written, Lean, End, EndLean) :-
    (   grid(1), Lean \== 0
    ->  EndLean = 0, test(Site, End =:= Written + Lean)
    ;   EndLean = Lean,
        ( var(Written), var(End) -> End = Written ; test(Site, End =:= Written) )
    ).

% question(+Asked, -Question) reads the periods in the last argument of a goal.
question(th(Period), th(From, To)) :- moments(Period, From, To).
question(meets(Period), meets(From, To)) :- moments(Period, From, To).
question(in(Period), in(From, To)) :- moments(Period, From, To).
question(longest(Period), longest(Period)).
question(narrowest(Period), narrowest(Period)).
question(sliding(Period), sliding(Period)).
question(grade(Grade), grade(Grade)).
question(true, true).

% need(+Question, -Span): the stretch of time that the answers depend on.
need(Question, Span) :- Question =.. [_, From, To], !, extent(From, To, Span).
need(Question, Lo-Hi) :-
    Question =.. [_, Period], Question \= grade(_), !,
    period_parts(Period, Start, _, End, _),
    unit(Unit), Back is -Unit,
    ( simple_moment(Start, From) -> earliest(From, First), add_ticks(First, Back, Lo) ; Lo = -1.0Inf ),
    ( simple_moment(End, To) -> latest(To, Last), add_ticks(Last, Unit, Hi) ; Hi = 1.0Inf ).
need(_, -1.0Inf-1.0Inf).

% simple_moment/2 reads an end only if that takes no variable for a time, and makes nothing wait.
simple_moment(Expression, Moment) :-
    term_variables(Expression, Variables),
    ( Variables = [X] -> is_open(X), linear(Expression, [_-1], _, 0) ; Variables == [] ),
    moment(Expression, 0, Moment).

%!  wanted(+Period) is semidet.
%   The period of a head meets the stretch of time that is asked about.
wanted(Period) :-
    b_getval(taclp_need, Need),
    edges(Need, First, Last),
    period_parts(Period, Start, _, End, _),
    ( simple_moment(Start, From) -> no_later(From, Last) ; true ),
    ( simple_moment(End, To) -> no_later(First, To) ; true ).

% wanted_only/1 keeps it inside that stretch. It is for a window, and for a rule
% that holds of each part of its period. A head may reach past a bound of the line.
wanted_only(Period) :-
    wanted(Period),
    b_getval(taclp_need, Lo-Hi),
    bounds(Least-Most),
    period_parts(Period, Start, _, End, _),
    ( Lo > Least, simple_moment(Start, From) -> constant_and_lean(Lo, First, _), no_later(m(origin, First, 0), From) ; true ),
    ( Hi < Most, simple_moment(End, To) -> constant_and_lean(Hi, Last, _), no_later(To, m(origin, Last, 0)) ; true ).

% relate(+Question, +Value): a row's span, window or grade answers a question.
relate(true, Times-Zone) :- ( Times == [] -> true ; restore(Times, Zone) ).
relate(grade(Grade), Grade).
relate(th(From, To), Span) :- edges(Span, First, Last), no_later(First, From), no_later(To, Last).
relate(meets(From, To), Span) :- edges(Span, First, Last), no_later(First, To), no_later(From, Last).
% only: windows
relate(in(From, To), Family) :- edges(Family, First, Last), no_later(From, First), no_later(Last, To).
relate(longest(Period), Span) :- edges(Span, First, Last), equate(Period, First, Last).
% only: windows
relate(sliding(Period), Family) :- check_attained(Family), edges(Family, First, Last), equate(Period, First, Last).
% only: windows
relate(narrowest(Period), Family) :-
    relate(sliding(Period), Family),
    state(taclp_site, Site),
    label_countable(Site, Period).

edges(Lo-Hi, First, Last) :- edge(origin, Lo, First), edge(origin, Hi, Last).
edges(assumed(First, Last), First, Last).
% only: windows
edges(windows(Start, End, Lo-Hi), First, Last) :-
    (   Lo == Hi
    ->  add_ticks(Start, Lo, From), add_ticks(End, Lo, To), edges(From-To, First, Last)
    ;   edge(Anchor, Start, First), edge(Anchor, End, Last),
        domain(free, Anchor), within(Anchor, Lo-Hi)
    ).

equate(Period, First, Last) :-
    period_parts(Period, Start, StartLean, End, EndLean),
    equate_end(Start, StartLean, First),
    equate_end(End, EndLean, Last).

% A lean that is [] matches any.
equate_end(End, Lean, Moment) :-
    Moment = m(Time, Offset, Own),
    ( Lean == [] -> true ; Lean = Own ),
    (   var(End), nonvar(Time)
    ->  earliest(Moment, Ticks), ticks_time(Ticks, End)
    ;   moment(End, Own, Same), no_later(Same, Moment), no_later(Moment, Same)
    ).
