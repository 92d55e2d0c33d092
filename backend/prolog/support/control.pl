% ---- Goals on all the solutions of another ----

%!  negate(+Site, +Shared, +Goal) is nondet.
%   Gives each region of the open times in Shared in which Goal has no solution.
negate(Site, Shared, Goal) :-
    wake,
    enter(Site),
    stamp(Shared, Variables-Times),
    (   Variables == Times
    ->  unless_stuck(regions(Goal, Times, Zones), Error),
        ( var(Error) -> outside(Zones, Times) ; wait(stuck(Error), Shared, negate(Site, Shared, Goal)) )
    ;   wait(last(negate_unbound(Site, Shared, Goal)), Shared, negate(Site, Shared, Goal))
    ).

% A negation does without values if no solution of its goal depends on them.
negate_unbound(Site, Shared, Goal) :-
    stamp(Shared, Variables-Times),
    include(is_plain, Variables, Plain),
    regions(( search(Goal), ( changed(Plain-[]) -> throw(taclp_bound) ; true ) ), Times, Zones, Site-Shared),
    outside(Zones, Times).

regions(Goal, Times, Zones, Site-Shared) :-
    catch(regions(Goal, Times, Zones), taclp_bound, ( enter(Site), unbound(Shared) )).

regions(Goal, [], Zones) :- !, ( \+ search(Goal) -> Zones = [] ; Zones = [zone([], [])] ).
regions(Goal, Times, Zones) :-
    findall(Zone, ( search(Goal), zone(Times, Zone) ), All),
    sort(All, Zones).

%!  one_proof(+Arguments, +Goal) is nondet.
%   A call with no variables needs one proof.
one_proof(Arguments, Goal) :- ( ground(Arguments) -> once(search(Goal)) ; call(Goal) ).

%!  condition(+Goal, -Holds) is nondet.
%   Decides the condition of an if-then-else, for each region of the open times
%   throughout which it has the same first solution, or has none.
condition(Goal, Holds) :-
    prepare(Goal),
    open_times(Goal, Times),
    (   Times == []
    ->  true
    ;   findall(Zone, ( search(Goal), zone(Times, Zone) ), Zones),
        first_region(Zones, Times)
    ),
    ( now(Goal) -> Holds = true ; Holds = false ).

first_region([], _).
first_region([Zone|Zones], Times) :-
    (   restore(Times, Zone)
    ;   outside([Zone], Times),
        first_region(Zones, Times)
    ).

%!  collect(+Site, +Template, +Goal, -List) is nondet.
%   findall/3, which takes each value of an open time in turn.
collect(Site, Template, Goal, List) :-
    prepare(Goal),
    label_all(Site, Goal),
    wake,
    findall(Template, ( search(Goal), label_all(Site, Template) ), Found),
    List = Found.

%!  summarize(+Site, +Shared, +Spec, +Own, +Goal, ?Result) is nondet.
%   Takes an aggregate over the distinct values of Own that solve Goal. With one
%   open time in Shared, it does so for each of its values, without listing them.
summarize(Site, Shared, Spec, Own, Goal, Result) :-
    wake,
    enter(Site),
    Again = summarize(Site, Shared, Spec, Own, Goal, Result),
    stamp(Shared, Variables-Times),
    (   Variables == Times, ( Times = [Time] ; Times == [], Time = origin )
    ->  Spec =.. [Name, Value],
        unless_stuck(findall(Key-Span, member_span(Site, Goal, Value-Own, Time, Key, Span), Found), Error),
        (   var(Error)
        ->  range(Time, Range),
            summaries(Name, Found, Range, Pieces),
            member(Summary-Piece, Pieces),
            Result = Summary,
            ( Time == origin -> true ; within(Time, Piece) ),
            wake
        ;   wait(stuck(Error), Shared, Again)
        )
    ;   wait(bag, Shared, Again)
    ).

member_span(Site, Goal, Member, Time, Key, Span) :-
    search(Goal),
    label_all(Site, Member),
    range(Time, Span),
    copy_term_nat(Member, Key),
    number_variables(Key).

summaries(Name, Found, Lo-Hi, Pieces) :-
    keysort(Found, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(From-(To-Value),
            ( member((Value-_)-Spans, Groups), timeline(Spans, Timeline), member(From-To, Timeline) ),
            Members),
    keysort(Members, Coming),
    sweep(Lo-Hi, Coming, [], Name, Parts),
    keysort(Parts, ByResult),
    group_pairs_by_key(ByResult, Results),
    findall(Result-Piece, ( member(Result-Spans, Results), timeline(Spans, Timeline), member(Piece, Timeline) ), Pieces).

% sweep(+Span, +Coming, +Present, +Name, -Parts) cuts Span wherever a member starts or ends.
sweep(Lo-Hi, [From-Member|Coming], Present, Name, Parts) :-
    From =< Lo, !,
    sweep(Lo-Hi, Coming, [Member|Present], Name, Parts).
sweep(Lo-Hi, Coming, Present, Name, Parts) :-
    pairs_keys_values(Present, Ends, Values),
    ( Coming = [Next-_|_] -> add_ticks(Next, -1, Last) ; Last = Hi ),
    foldl(lesser, Ends, Last, End),
    ( summary(Name, Values, Result) -> Parts = [Result-(Lo-End)|Rest] ; Parts = Rest ),
    (   End < Hi
    ->  add_ticks(End, 1, Start),
        exclude(ends_at(End), Present, Staying),
        sweep(Start-Hi, Coming, Staying, Name, Rest)
    ;   Rest = []
    ).

ends_at(End, End-_).

summary(count, Values, Count) :- length(Values, Count).
summary(min, Values, Least) :- sort_terms(@=<, Values, [Least|_]).
summary(max, Values, Greatest) :- sort_terms(@>=, Values, [Greatest|_]).
summary(avg, Values, Mean) :-
    Values \== [], summary(sum, Values, Sum), length(Values, Count),
    (   float(Sum), \+ is_infinite(Sum), foldl(add_exactly, Values, 0, Total), is_decimal(Total)
    ->  Millionths is Total * 1000000, Divisor is Count * 1000000, evaluate(Millionths / Divisor, Mean)
    ;   evaluate(Sum / Count, Mean)
    ).
summary(sum, Values, Sum) :-
    (   member(Value, Values), is_date(Value)
    ->  fault("dates cannot be added up; subtract another date from each first", [])
    ;   include(is_infinite, Values, Infinite), sort(Infinite, [First|Others])
    ->  ( Others == [] -> Sum = First ; fault("the sum of inf and -inf is undefined", []) )
    ;   foldl(add_exactly, Values, 0, Total),
        (   integer(Total), ( abs(Total) < 1 << 63 ; maplist(integer, Values) )
        ->  normal(Total, sum, Sum)
        ;   \+ grid(1), is_decimal(Total)
        ->  Sum = Total
        ;   evaluate(Total * 1.0, Sum)
        )
    ).

% A float of at most six places counts as the decimal that it prints as.
add_exactly(Value, Before, After) :-
    (   float(Value), prints_as_decimal(Value, Decimal)
    ->  After is Before + Decimal
    ;   After is Before + rational(Value)
    ).
