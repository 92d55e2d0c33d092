% ---- Answers ----
%
% An answer is answer(Cells, Times, Zone). It has a cell for each column of its
% query: value(Term), span(Span), or a window that slides. Variables are numbered,
% and Times are those that the zone describes.

%!  answers(+Query, -Lines) is det.
%   The answers of a query, by its number, as sorted lines of text.
answers(Query, Lines) :-
    query(Query, _, Site, Columns),
    Solve = ( enter(Site), search(( query_body(Query, Arguments), maplist(read_column, Columns, Arguments, Read) )) ),
    (   Columns == []
    ->  ( \+ Solve -> Lines = ["false"] ; Lines = ["true"] )
    ;   findall(Answer, ( Solve, enter(Site), describe(Read, Answer) ), Found),
        sort(Found, Distinct),
        enter(Site),
        findall(I-Use, nth1(I, Columns, column(_, Use, _)), Uses),
        foldl(reduce_column, Uses, Distinct, Reduced),
        reduce_times(Uses, Reduced, Answers),
        map_list_to_pairs(answer_key, Answers, Keyed),
        keysort(Keyed, Sorted),
        pairs_values(Sorted, Ordered),
        maplist(answer_text(Columns), Ordered, Texts),
        ( Texts == [] -> Lines = ["false"] ; list_to_set(Texts, Lines) )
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

is_never(never(_, _)).

cell(value(Term), value(Term)).
cell(longest(From, To), span(Span)) :- extent(From, To, Span).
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

reduction(grade, greatest_cell).
reduction(longest, longest_cell).
reduction(narrowest, narrowest_cell).

greatest_cell(Cells, value(Grade)) :-
    select(value(Grade), Cells, Others),
    \+ ( Grade \= '$var'(_), member(value(Other), Others), Other \= '$var'(_), least_upper_bound(Grade, Other, Other) ).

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
        append(Others, Joined, Kept)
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

joined_cell(Cells, span(Span)) :-
    maplist(arg(1), Cells, Spans),
    timeline(Spans, Timeline),
    member(Span, Timeline).

over_columns(Open, Answer) :- over_columns(Open, Answer, _).

% over_columns/3 gives an answer a zone with one time for each of the columns Open.
over_columns(Open, Answer, (Changed-Own)-zone(Box, Differences)) :-
    Answer = answer(Cells, Times, Zone),
    \+ ( nth1(I, Cells, Cell), \+ memberchk(I, Open), contains_term('$var'(_), Cell) ),
    findall(Cell, ( member(I, Open), nth1(I, Cells, Cell) ), Chosen),
    maplist(cell_span(Answer), Chosen, Box),
    findall(at_most(A, B, Max),
            ( nth1(A, Chosen, value(X)), nth1(I, Times, X), nth1(B, Chosen, value(Y)), nth1(J, Times, Y), A \== B,
              ( I == J -> Max = 0 ; Zone = zone(_, Rest), memberchk(at_most(I, J, Max), Rest) )
            ),
            Differences),
    findall('$var'(I), member(I, Open), Own),
    findall(New, ( nth1(I, Cells, Cell), ( memberchk(I, Open) -> New = value('$var'(I)) ; New = Cell ) ), Changed).

answer_key(Answer, Keys-Zone) :-
    Answer = answer(Cells, _, Zone),
    maplist(cell_key(Answer), Cells, Keys).

cell_key(Answer, Cell, Key-Span) :-
    (   cell_span(Answer, Cell, Span)
    ->  span_period(Span, period(Start, _, _, _)), order_key(Start, Key)
    ;   Cell = value(Term), period_term(period(Start, StartLean, End, EndLean), Term), is_quantity(Start), is_quantity(End)
    ->  order_key([Start], Key), order_key(End, Last), Span = [StartLean, Last, EndLean]
    ;   Cell = value(Term), order_key(Term, Key), Span = none
    ).

answer_text(Columns, Answer, Text) :-
    Answer = answer(Cells, Times, Zone),
    foldl(column_name, Columns, Cells, [], Named),
    foldl(invent_names, Columns, Cells, Named-0, Names-_),
    maplist(cell_parts(Answer, Names), Columns, Cells, Lists),
    findall(I, ( nth1(I, Times, Time), memberchk(Time-_, Named) ), Listed),
    findall(I, ( nth1(I, Times, Time), \+ memberchk(Time-_, Named) ), Unlisted),
    findall(Part, ( member(I, Unlisted), time_part(Answer, Names, true, I, Part) ), Ranges),
    findall(I, ( member(value(Time), Cells), nth1(I, Times, Time), memberchk(I, Listed) ), Repeated),
    list_to_set(Repeated, InOrder),
    append(InOrder, Unlisted, Shown),
    findall(Part, ( append(Earlier, [I|_], Shown), member(J, Earlier), difference_part(Times, Zone, Names, I, J, Part) ), Differences),
    append(Lists, Own),
    append([Own, Ranges, Differences], Parts),
    ( Parts == [] -> Text = "true" ; atomic_list_concat(Parts, ', ', Line), atom_string(Line, Text) ).

column_name(column(Name, _, _), Cell, Names, More) :-
    ( Cell = value('$var'(N)), \+ memberchk('$var'(N)-_, Names) -> More = ['$var'(N)-Name|Names] ; More = Names ).

invent_names(column(Name, _, _), Cell, Before, After) :-
    (   Cell = value(Term) -> findall('$var'(N), sub_term('$var'(N), Term), Variables)
    ;   Cell = windows(_, _, _), atom(Name) -> Variables = [start(Name), end(Name)]
    ;   Variables = []
    ),
    foldl(invent_name, Variables, Before, After).

invent_name(Variable, Names-Count, After) :-
    (   memberchk(Variable-_, Names)
    ->  After = Names-Count
    ;   variable_name(Count, Name), Next is Count + 1, After = [Variable-Name|Names]-Next
    ).

cell_parts(_, Names, column(Name, _, _), windows(Start, End, Lo-Hi), Parts) :- !,
    constant_and_lean(End, Width, EndLean),
    (   Name = First-Last
    ->  Parts = Ranges
    ;   memberchk(start(Name)-First, Names),
        memberchk(end(Name)-Last, Names),
        brackets(Start, EndLean, Open, Close),
        format(string(Period), "~w = ~w~w,~w~w", [Name, Open, First, Last, Close]),
        Parts = [Period|Ranges]
    ),
    add_ticks(Lo, Width, From),
    add_ticks(Hi, Width, To),
    atomic_list_concat([Last, -, First], Difference),
    maplist(range_part, [First, Last, Difference], [style(true, []), style(true, []), distance], [Lo-Hi, From-To, Width-Width], Ranges).
cell_parts(_, _, column(First-Last, _, _), span(Span), Parts) :- !,
    span_period(Span, period(Start, _, End, _)),
    maplist(value_part(style(true, [])), [First, Last], [Start, End], Parts).
cell_parts(_, _, column(Name, Use, Clock), span(Span), [Part]) :- !,
    (   memberchk(Use, [longest, narrowest])
    ->  span_text(Span, style(true, []), Text), format(string(Part), "~w = ~w", [Name, Text])
    ;   range_part(Name, style(Clock, []), Span, Part)
    ).
cell_parts(Answer, Names, column(Name, _, Clock), value(Term), Parts) :-
    (   \+ memberchk(Term-Name, Names)
    ->  value_part(style(Clock, Names), Name, Term, Part), Parts = [Part]
    ;   arg(2, Answer, Times), nth1(I, Times, Term)
    ->  time_part(Answer, Names, Clock, I, Part), Parts = [Part]
    ;   Parts = []
    ).

value_part(Style, Name, Term, Part) :-
    term_text(Term, 699, Style, Text),
    format(string(Part), "~w = ~w", [Name, Text]).

time_part(answer(_, Times, zone(Box, _)), Names, Clock, I, Part) :-
    nth1(I, Times, Time),
    nth1(I, Box, Span),
    memberchk(Time-Name, Names),
    range_part(Name, style(Clock, []), Span, Part).

difference_part(Times, Zone, Names, I, J, Part) :-
    Zone = zone(_, Differences),
    once(( memberchk(at_most(I, J, _), Differences) ; memberchk(at_most(J, I, _), Differences) )),
    zone_difference(Zone, I, J, Hi),
    zone_difference(Zone, J, I, Negated),
    opposite(Negated, Lo),
    nth1(I, Times, X), memberchk(X-Later, Names),
    nth1(J, Times, Y), memberchk(Y-Earlier, Names),
    atomic_list_concat([Later, -, Earlier], Name),
    range_part(Name, distance, Lo-Hi, Part).

range_part(Name, Style, Lo-Hi, Part) :-
    (   Lo == Hi
    ->  ticks_text(Lo, Style, Text), format(string(Part), "~w = ~w", [Name, Text])
    ;   span_text(Lo-Hi, Style, Text), format(string(Part), "~w in ~w", [Name, Text])
    ).
