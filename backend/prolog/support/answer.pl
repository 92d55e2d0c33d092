% ---- Answers ----
%
% An answer is answer(Cells, Times, Zone). It has a cell for each column of its
% query: value(Term), span(Span), or a window that slides. Variables are numbered,
% and Times are those that the zone describes.

%!  answers(+Query, -Answers) is det.
%   The sorted answers of a query, by its number. Each is a list of
%   part(Name, Operator, Text, Values), where Values has the term of Text, if it is one.
answers(Query, Distinct) :-
    query(Query, _, Site, Columns),
    Solve = ( enter(Site), search(( query_body(Query, Arguments), maplist(read_column, Columns, Arguments, Read) )) ),
    (   Columns == []
    ->  ( \+ Solve -> Distinct = [] ; Distinct = [[]] )
    ;   findall(Answer, ( Solve, enter(Site), describe(Read, Answer) ), Found),
        sort(Found, Different),
        enter(Site),
        findall(I-Use, nth1(I, Columns, column(_, Use, _)), Uses),
        foldl(reduce_column, Uses, Different, Reduced),
        reduce_times(Uses, Reduced, Joined),
        include(has_inner_time, Joined, Wide),
        exclude(is_included(Wide), Joined, Essential),
        exclude(is_exceeded(Uses, Essential), Essential, Answers),
        map_list_to_pairs(answer_key(Columns), Answers, Keyed),
        keysort(Keyed, Sorted),
        pairs_values(Sorted, Ordered),
        maplist(answer_parts(Columns), Ordered, All),
        list_to_set(All, Distinct)
    ).

read_column(column(_, Use, _), Argument, Read) :-
    ( memberchk(Use, [longest, narrowest]) -> moments(Argument, From, To), Read =.. [Use, From, To] ; Read = value(Argument) ).

describe(Read, answer(Cells, Numbered, zone(Box, Differences))) :-
    ( acyclic_term(Read) -> true ; fault("a term is cyclic", []) ),
    include(is_value, Read, Values),
    open_times(Values, Times),
    check_independent(Read, Times),
    zone(Times, zone(Box, Rest)),
    exclude(is_never, Rest, Differences),
    maplist(cell, Read, Described),
    copy_term_nat(Described-Times, Cells-Numbered),
    number_variables(Cells).

is_value(value(_)).

cell(value(Term), value(Term)).
cell(longest(From, To), span(Span)) :- extent(From, To, Span).
% only: windows
cell(narrowest(From, To), Family) :- findall(Found, window_family(From, To, Found), Families), member(Family, Families).

check_independent(Read, Times) :-
    (   member(Period, Read), \+ is_value(Period),
        open_times(Period, Ends), member(End, Ends), member(Time, Times),
        zone([End, Time], zone(_, Rest)), memberchk(at_most(_, _, _), Rest)
    ->  fault("a period in this query depends on a time that is not fixed; give that time a value, or use maximal", [])
    ;   true
    ).

% by_column(+I, +Reduce, +Answers, -Kept) reduces the I-th cells of the answers that are alike otherwise.
by_column(I, Reduce, Answers, Kept) :-
    findall(answer(Others, Times, Zone)-Cell, ( member(answer(Cells, Times, Zone), Answers), nth1(I, Cells, Cell, Others) ), Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    findall(answer(Cells, Times, Zone),
            ( member(answer(Others, Times, Zone)-Group, Groups), call(Reduce, Group, Cell), nth1(I, Cells, Cell, Others) ),
            Kept).

reduce_column(I-Use, Answers, Kept) :-
    ( reduction(Use, Reduce) -> by_column(I, Reduce, Answers, Kept) ; Kept = Answers ).

% only: graded
reduction(grade(Lattice), greatest_cell(Lattice)).
reduction(longest, longest_cell).
% only: windows
reduction(narrowest, narrowest_cell).

greatest_cell(Lattice, Cells, value(Grade)) :-
    select(value(Grade), Cells, Others),
    \+ ( Grade \= '$var'(_), member(value(Other), Others), Other \= '$var'(_), least_upper_bound(Lattice, Grade, Other, Other) ).

% is_exceeded(+Uses, +Answers, +Answer): another has grades and times that are no less.
is_exceeded(Uses, Answers, answer(Cells, Times, Zone)) :-
    memberchk(_-grade(_), Uses), memberchk(span(_), Cells),
    member(answer(Others, Times, Zone), Answers), Others \== Cells,
    maplist(no_less, Uses, Others, Cells), !.

no_less(_, Cell, Cell) :- !.
no_less(_-Use, span(Span), span(Part)) :- Use \== narrowest, span_covers(Span, Part).
% only: graded
no_less(_-grade(Lattice), value(A), value(B)) :- A \= '$var'(_), B \= '$var'(_), least_upper_bound(Lattice, A, B, A).

longest_cell(Cells, Cell) :-
    sort([1, 2], @>=, Cells, ByEnd),
    sort([1, 1], @=<, ByEnd, [First|Rest]),
    staircase(Rest, First, Cell).

staircase(_, Cell, Cell).
staircase(Cells, span(_-Hi), Cell) :-
    once(( append(_, [span(From-To)|Rest], Cells), To > Hi )),
    staircase(Rest, span(From-To), Cell).

narrowest_cell(Families, Cell) :-
    narrowest(Families, Narrowest),
    member(Family, Narrowest),
    check_attained(Family),
    ( listable(Family) -> listed_window(Family, Span), Cell = span(Span) ; Cell = Family ).

% cell_span(+Answer, +Cell, -Span): the times that a cell stands for, if it is a time, a range or a period.
cell_span(_, span(Span), Span).
% only: windows
cell_span(_, windows(Start, End, Lo-Hi), From-To) :- add_ticks(Start, Lo, From), add_ticks(End, Hi, To).
cell_span(answer(_, Times, zone(Box, _)), value(Term), Span) :-
    (   nth1(I, Times, Term)
    ->  nth1(I, Box, Span)
    ;   ( calendar -> is_date(Term) ; rational(Term), limit(Limit), abs(Term) =< Limit ),
        ticks(Term, Ticks),
        Span = Ticks-Ticks
    ).

% reduce_times/3 joins the values of the only open time, or leaves out the answers that others include.
reduce_times(Uses, Answers, Kept) :-
    findall(I, ( member(I-_, Uses), once(( member(Answer, Answers), is_open_cell(Answer, I) )) ), Open),
    findall(I, member(I-time, Uses), Annotated),
    (   ( Open = [I] ; Open == [], Annotated = [I] )
    ->  partition(as_range(I), Answers, Joinable, Others),
        maplist(as_range(I), Joinable, Ranges),
        by_column(I, joined_cell, Ranges, Joined),
        exclude(is_end_of(Joined, I), Others, Apart),
        append(Apart, Joined, Kept)
    ;   Open == []
    ->  Kept = Answers
    ;   partition(over_columns(Open), Answers, Comparable, Others),
        maplist(over_columns(Open), Comparable, Pairs),
        sort(Pairs, Sorted),
        group_pairs_by_key(Sorted, Groups),
        findall(answer(Cells, Times, Zone),
                ( member((Cells-Times)-Zones, Groups), select(Zone, Zones, Rest), \+ ( member(Wider, Rest), zone_covers(Wider, Zone) ) ),
                Kept, Others)
    ).

is_open_cell(answer(Cells, Times, _), I) :- nth1(I, Cells, value(Term)), memberchk(Term, Times).

as_range(I, Answer) :- as_range(I, Answer, _).

as_range(I, Answer, answer(Changed, [], zone([], []))) :-
    Answer = answer(Cells, Times, _),
    nth1(I, Cells, Cell, Others),
    cell_span(Answer, Cell, Span),
    ( Times == [] -> true ; Times = [Time], Cell == value(Time), \+ contains_term(Time, Others) ),
    nth1(I, Changed, span(Span), Others).

% An infinite value adds nothing to a range that reaches it.
is_end_of(Joined, I, answer(Cells, [], _)) :-
    nth1(I, Cells, value(End), Others),
    is_infinite(End),
    nth1(I, Same, span(Lo-Hi), Others),
    member(answer(Same, _, _), Joined),
    ( Lo == End ; Hi == End ), !.

joined_cell(Cells, span(Span)) :-
    maplist(arg(1), Cells, Spans),
    timeline(Spans, Timeline),
    member(Span, Timeline).

over_columns(Open, Answer) :- over_columns(Open, Answer, _).

% over_columns/3 gives an answer a zone with one time for each of the columns Open.
over_columns(Open, Answer, (Changed-Own)-Zone) :-
    Answer = answer(Cells, _, _),
    \+ ( nth1(I, Cells, Cell), \+ memberchk(I, Open), contains_term('$var'(_), Cell) ),
    findall(Term, ( member(I, Open), nth1(I, Cells, value(Term)) ), Chosen),
    zone_of(Answer, Chosen, Zone),
    findall('$var'(I), member(I, Open), Own),
    findall(New, ( nth1(I, Cells, Cell), ( memberchk(I, Open) -> New = value('$var'(I)) ; New = Cell ) ), Changed).

% zone_of(+Answer, +Terms, -Zone): what an answer says of some terms, if they are all times.
zone_of(Answer, Terms, zone(Box, Differences)) :-
    Answer = answer(_, Times, zone(_, Rest)),
    maplist(end_span(Answer), Terms, Box),
    findall(at_most(A, B, Max),
            ( nth1(A, Terms, X), nth1(I, Times, X), nth1(B, Terms, Y), nth1(J, Times, Y), A \== B,
              ( I == J -> Max = 0 ; memberchk(at_most(I, J, Max), Rest) )
            ),
            Differences).

has_inner_time(answer(Cells, Times, _)) :- member(Time, Times), \+ memberchk(value(Time), Cells), !.

% is_included(+Wide, +Answer): another answer, with open times inside its values, includes this one.
is_included(Wide, Answer) :-
    member(Other, Wide),
    includes(Other, Answer),
    \+ ( includes(Answer, Other), Answer @=< Other ), !.

includes(answer(Cells, Times, Zone), Answer) :-
    pairs_keys_values(Variables, Times, Terms),
    mapsubterms(replaced(Variables), Cells, Pattern),
    arg(1, Answer, Pattern),
    zone_of(Answer, Terms, Own),
    zone_covers(Zone, Own).

replaced(Pairs, Old, New) :- memberchk(Old-New, Pairs).

answer_key(Columns, Answer, Keys-Zone) :-
    Answer = answer(Cells, _, Zone),
    maplist(column_key(Answer), Columns, Cells, Keys).

% Two end variables show no brackets, so those have no part in the order.
column_key(Answer, column(_-_, _, _), span(Lo-Hi), Key) :- !,
    constant_and_lean(Lo, Start, _),
    constant_and_lean(Hi, End, _),
    cell_key(Answer, span(Start-End), Key).
column_key(Answer, _, Cell, Key) :- cell_key(Answer, Cell, Key).

cell_key(Answer, Cell, Key-Span) :-
    (   cell_span(Answer, Cell, Span)
    ->  span_period(Span, period(Start, _, _, _)), order_key(Start, Key)
    ;   Cell = value(Term), period_term(period(Start, StartLean, End, EndLean), Term),
        maplist(end_span(Answer), [Start, End], [First-_, _-Last])
    ->  add_ticks(First, StartLean, Lo), add_ticks(Last, EndLean, Hi), Span = Lo-Hi,
        span_period(Span, period(From, _, _, _)), order_key([From], Key)
    ;   Cell = value(Term), order_key(Term, Key), Span = none
    ).

end_span(Answer, End, Span) :- ( is_infinite(End) -> Span = End-End ; cell_span(Answer, value(End), Span) ).
