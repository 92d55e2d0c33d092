% ---- Answers as text ----

answer_parts(Columns, Answer, Parts) :-
    Answer = answer(Cells, Times, Zone),
    foldl(column_name(Times), Columns, Cells, [], Named),
    foldl(invent_names, Columns, Cells, Named-0, Names-_),
    maplist(column_parts(Answer, Names), Columns, Cells, Lists, Widths),
    findall(I, ( nth1(I, Times, Time), memberchk(Time-_, Named) ), Listed),
    findall(I, ( nth1(I, Times, Time), \+ memberchk(Time-_, Named) ), Unlisted),
    findall(Part, ( member(I, Unlisted), time_part(Answer, Names, I, Part) ), Ranges),
    findall(I, ( member(value(Time), Cells), nth1(I, Times, Time), memberchk(I, Listed) ), Repeated),
    list_to_set(Repeated, InOrder),
    append(InOrder, Unlisted, Shown),
    findall(Part, ( append(Earlier, [I|_], Shown), member(J, Earlier), difference_part(Times, Zone, Names, I, J, Part) ), Differences),
    append([Lists, [Ranges], Widths, [Differences]], All),
    append(All, Parts).

% The width of a window that slides is a difference, and comes after all the ranges.
column_parts(Answer, Names, Column, Cell, Parts, Width) :-
    cell_parts(Answer, Names, Column, Cell, All),
    ( Cell = windows(_, _, _) -> Width = [_] ; Width = [] ),
    once(append(Parts, Width, All)).

column_name(Times, column(Name, _, _), Cell, Names, More) :-
    ( Cell = value(Time), memberchk(Time, Times), \+ memberchk(Time-_, Names) -> More = [Time-Name|Names] ; More = Names ).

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

% only: windows
cell_parts(_, Names, column(Name, _, _), windows(Start, End, Lo-Hi), Parts) :- !,
    constant_and_lean(End, Width, EndLean),
    (   Name = First-Last
    ->  Parts = Ranges
    ;   memberchk(start(Name)-First, Names),
        memberchk(end(Name)-Last, Names),
        brackets(Start, EndLean, Open, Close),
        atomics_to_text([Open, First, ',', Last, Close], Period),
        Parts = [part(Name, =, Period, [])|Ranges]
    ),
    add_ticks(Lo, Width, From),
    add_ticks(Hi, Width, To),
    atomic_list_concat([Last, -, First], Difference),
    maplist(range_part, [First, Last, Difference], [time, time, distance], [Lo-Hi, From-To, Width-Width], Ranges).
cell_parts(_, _, column(First-Last, _, _), span(Span), Parts) :- !,
    span_period(Span, period(Start, _, End, _)),
    maplist(value_part(style(true, [])), [First, Last], [Start, End], Parts).
cell_parts(_, _, column(Name, Use, _), span(Span), [Part]) :- !,
    (   memberchk(Use, [longest, narrowest])
    ->  span_text(Span, time, Text), Part = part(Name, =, Text, [])
    ;   range_part(Name, time, Span, Part)
    ).
cell_parts(Answer, Names, column(Name, _, Clock), value(Term), Parts) :-
    (   \+ memberchk(Term-Name, Names)
    ->  value_part(style(Clock, Names), Name, Term, Part), Parts = [Part]
    ;   arg(2, Answer, Times), once(nth1(I, Times, Term)), time_part(Answer, Names, I, Part), Parts = [Part]
    ).

value_part(Style, Name, Term, part(Name, =, Text, [Term])) :- term_text(Term, 999, Style, Text).

time_part(answer(_, Times, zone(Box, _)), Names, I, Part) :-
    nth1(I, Times, Time),
    nth1(I, Box, Span),
    memberchk(Time-Name, Names),
    range_part(Name, time, Span, Part).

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

range_part(Name, Kind, Lo-Hi, Part) :-
    (   Lo == Hi
    ->  ticks_text(Lo, Kind, Text), Part = part(Name, =, Text, [])
    ;   span_text(Lo-Hi, Kind, Text), Part = part(Name, in, Text, [])
    ).
