% ---- Zones ----
%
% A zone describes a list of times apart from their variables: zone(Box, Rest)
% has the range of each, and what else is known of them, by their places in the
% list: at_most(I, J, Max) and never(I, Infinity). Place 0 is the origin.

zone(Times, zone(Box, Rest)) :-
    maplist(range, Times, Box),
    findall(Constraint, beyond_box(Times, Box, Constraint), Rest).

beyond_box(Times, Box, at_most(I, J, Max)) :-
    nth1(I, Times, X), var(X),
    nth1(J, Times, Y), var(Y),
    I \== J,
    greatest_difference(X, Y, Max),
    zone_difference(zone(Box, []), I, J, Implied),
    Max < Implied.
beyond_box(Times, Box, never(I, Infinity)) :-
    nth1(I, Box, Lo-Hi),
    nth1(I, Times, X), var(X),
    member(Infinity, [Lo, Hi]),
    float(Infinity),
    X \= Infinity.

% zone_difference(+Zone, +I, +J, -Max): the greatest value of time I minus time J.
zone_difference(zone(_, Rest), I, J, Max) :- memberchk(at_most(I, J, Tighter), Rest), !, Max = Tighter.
zone_difference(zone(Box, _), I, J, Max) :-
    nth0(I, [0-0|Box], _-Hi),
    nth0(J, [0-0|Box], Lo-_),
    opposite(Lo, Negated),
    add_ticks(Hi, Negated, Sum),
    upper_bound(Sum, Max).

zone_covers(zone(Box, Rest), Zone) :-
    Zone = zone(Inner, Known),
    maplist(span_covers, Box, Inner),
    forall(member(at_most(I, J, Max), Rest), ( zone_difference(Zone, I, J, Own), Own =< Max )),
    forall(member(never(I, Infinity), Rest),
           ( memberchk(never(I, Infinity), Known) ; nth1(I, Inner, Lo-Hi), Infinity \== Lo, Infinity \== Hi )).

zone_constraints(zone(Box, Rest), Constraints) :-
    findall(Constraint,
            ( nth1(I, Box, Lo-Hi),
              ( opposite(Lo, Max), Constraint = at_most(0, I, Max) ; Max = Hi, Constraint = at_most(I, 0, Max) ),
              Max \== 1.0Inf
            ),
            Constraints, Rest).

% restore(?Times, +Zone) posts a zone on times, which may have values.
restore(Times, Zone) :-
    maplist(as_time, Times),
    zone_constraints(Zone, Constraints),
    maplist(satisfy([origin|Times]), Constraints).

as_time(X) :- make_time(Time), Time = X.

satisfy(Times, at_most(I, J, Max)) :- nth0(I, Times, X), nth0(J, Times, Y), at_most(X, Y, Max).
satisfy(Times, never(I, Infinity)) :- nth0(I, Times, X), never(X, Infinity).

violate(Times, never(I, Infinity)) :- nth0(I, Times, Infinity).
violate(Times, at_most(I, J, Max)) :-
    nth0(I, Times, X),
    nth0(J, Times, Y),
    (   integer(Max)
    ->  Opposite is -Max - 1,
        \+ ( is_infinite(X), X == Y ),
        at_most(Y, X, Opposite)
    ;   never(X, -1.0Inf),
        never(Y, 1.0Inf)
    ).

% outside(+Zones, +Times) gives the regions of Times that no zone touches. They do not overlap.
outside([], _) :- !.
outside(Zones, Times) :-
    maplist(range, Times, Box),
    include(touches(Box), Zones, Near),
    (   Near = [Zone|Rest]
    ->  essential_constraints(Zone, Constraints),
        (   \+ maplist(satisfy([origin|Times]), Constraints)
        ->  true
        ;   violate_one(Constraints, [origin|Times])
        ),
        outside(Rest, Times)
    ;   true
    ).

% The fewer constraints a zone is cut along, the fewer regions are left. Times at
% a fixed distance would each make the other's constraints look redundant.
essential_constraints(Zone, Essential) :-
    zone_constraints(Zone, Constraints),
    Zone = zone(Box, Rest),
    findall(I, nth0(I, [origin|Box], _), Places),
    (   Rest == []
    ->  Kept = Constraints
    ;   member(I, Places), member(J, Places), I < J, detour(Zone, I, J, I, 0)
    ->  Kept = Constraints
    ;   exclude(is_redundant(Zone, Places), Constraints, Kept)
    ),
    partition(is_never, Kept, Nevers, Bounds),
    msort(Bounds, Sorted),
    append(Sorted, Nevers, Essential).

is_never(never(_, _)).

is_redundant(Zone, Places, at_most(I, J, Max)) :-
    integer(Max),
    member(K, Places), K \== I, K \== J,
    detour(Zone, I, K, J, Bound),
    integer(Bound), Bound =< Max.

% detour(+Zone, +I, +K, +J, -Max): the bound on time I minus time J, by way of time K.
detour(Zone, I, K, J, Max) :-
    zone_difference(Zone, I, K, First),
    zone_difference(Zone, K, J, Second),
    add_ticks(First, Second, Sum),
    upper_bound(Sum, Bound),
    Max = Bound.

touches(Box, zone(Other, _)) :- maplist(spans_meet, Box, Other).

violate_one([Constraint|Rest], Times) :-
    (   violate(Times, Constraint)
    ;   satisfy(Times, Constraint),
        violate_one(Rest, Times)
    ).

% ---- Timelines: sorted lists of spans that neither overlap nor touch ----

span_covers(Lo-Hi, From-To) :- Lo =< From, To =< Hi.

spans_meet(Lo-Hi, From-To) :- Lo =< To, From =< Hi.

span_meet(Lo1-Hi1, Lo2-Hi2, Lo-Hi) :-
    greater(Lo1, Lo2, Lo),
    lesser(Hi1, Hi2, Hi),
    Lo =< Hi, Lo \== 1.0Inf, Hi \== -1.0Inf.

timeline(Spans, Timeline) :-
    msort(Spans, Sorted),
    join_sorted(Sorted, Timeline).

join_sorted([Lo-Hi, From-To|Spans], Timeline) :-
    add_ticks(Hi, 1, Next),
    From =< Next, !,
    greater(Hi, To, End),
    join_sorted([Lo-End|Spans], Timeline).
join_sorted([Span|Spans], [Span|Timeline]) :- !, join_sorted(Spans, Timeline).
join_sorted([], []).

% gap(+Timeline, +Span, -Gap) gives each longest part of Span that is not on Timeline.
gap([], Span, Span).
gap([From-To|Timeline], Span, Gap) :-
    (   add_ticks(From, -1, Before),
        span_meet(Span, -1.0Inf-Before, Gap)
    ;   add_ticks(To, 1, After),
        span_meet(Span, After-1.0Inf, Rest),
        gap(Timeline, Rest, Gap)
    ).
