% ---- Answers ----
%
% An answer is Cells-Differences. It has a Name-Cell for each column of its query
% and for each open time inside a value, and the spans of their differences.

% main prints each query of the program, and its answers.
main :-
    for_each(clause(query(Text, Columns), Body),
             catch(( answers(Columns, Body, Answers), write_answers(Text, Answers) ),
                   error(taclp_error(Culprit, Message), _),
                   ( for_each(elem(Part, ['error: ?- ', Text, ' ', Culprit, ' ', Message]), write(user_error, Part)), nl(user_error) ))).

write_answers(Text, Answers) :-
    write('?- '), write(Text), nl,
    ( Answers == [] -> write(false), nl ; for_each(elem(Parts, Answers), ( write_parts(Parts), nl )) ).

answers(beyond(What), _, _) :- !, fault(it, What).
answers([], Body, Answers) :- !, ( prove(Body, _) -> Answers = [[]] ; Answers = [] ).
answers(Columns, Body, Lines) :-
    findall(Answer, each_once(Answer, ( prove(Body, Store), answer(Columns, Store, Answer) )), Different),
    narrow(Columns, Different, Narrow),
    findall(Name, ( elem(Name = _, Columns), once(( elem(Cells-_, Narrow), elem(Name-range(_), Cells) )) ), Open),
    findall(Name, elem(Name = time(_), Columns), Times),
    ( ( Open = [Only] ; Open == [], Times = [Only] ) -> join_ranges(Only, Narrow, Joined) ; Joined = Narrow ),
    findall(Parts,
            each_once(Key-Parts, ( pick(Answer, Joined, Others), \+ ( elem(Other, Others), includes(Other, Answer) ), line(Answer, Key, Parts) )),
            Lines).

answer(Columns, Store, Cells-Differences) :-
    listed(Columns, Values, Periods),
    fix(Values, Store),
    term_variables(Values, Variables),
    cells(Columns, Store, [], Named, Cells, Hidden),
    hidden(Variables, Store, 0, Named, Times, Hidden),
    findall(Later-Earlier-Span, ( chain(Before, [Later-X|_], Times), elem(Earlier-Y, Before), distance(X, Y, Store, Span) ), Differences),
    (   elem(End, Periods), elem(Name-X, Times), distance(End, X, Store, Span), distance(End, 0, Store, A), distance(X, 0, Store, B), tighter(Span, A, B)
    ->  fault(Name, 'is not fixed, and a period in this query depends on it')
    ;   for_each(elem(_-X, Times), var(X)), bind_names(Times)
    ).

listed([], [], []).
listed([_ = Column|Columns], Values, Periods) :-
    (   Column =.. [Use, Start, End], Use \== grade
    ->  leaning(Start, S, _), leaning(End, E, _), Periods = [S, E|More], listed(Columns, Values, More)
    ;   arg(1, Column, Value), Values = [Value|More], listed(Columns, More, Periods)
    ).

% fix/2 binds the times that have one value left.
fix(Term, Store) :-
    (   term_variables(Term, Variables), elem(X, Variables), countable(X, Store, Ticks-Ticks)
    ->  tick_value(Ticks, X), fix(Term, Store)
    ;   true
    ).

cells([], _, Named, Named, Rest, Rest).
cells([Name = Column|Columns], Store, Before, Named, [Name-Cell|Cells], Rest) :-
    (   Column =.. [Use, Start, End], Use \== grade
    ->  leaning(Start, S, Open), leaning(End, E, Close), period_cell(Use, period(S, Open, E, Close), Store, Cell), After = Before
    ;   arg(1, Column, X), is_time(X, Store), \+ ( elem(_-Y, Before), X == Y )
    ->  distance(X, 0, Store, Span), Cell = range(Span), chain(Before, [Name-X], After)
    ;   Cell = Column, After = Before
    ),
    cells(Columns, Store, After, Named, Cells, Rest).

period_cell(longest, Period, Store, longest(Span)) :- extent(Period, Store, Span).
% only: windows
period_cell(narrowest, Period, Store, Family) :- family(Period, Store, Family).

% hidden/6 names the other variables _A, _B and so on.
hidden([], _, _, Times, Times, []).
hidden([X|Xs], Store, N, Named, Times, Cells) :-
    (   elem(_-Y, Named), X == Y
    ->  hidden(Xs, Store, N, Named, Times, Cells)
    ;   Letter is 65 + N mod 26, Number is N // 26, ( Number > 0 -> number_codes(Number, Digits) ; Digits = [] ),
        atom_codes(Name, [95, Letter|Digits]), Next is N + 1,
        (   is_time(X, Store)
        ->  distance(X, 0, Store, Span), Cells = [Name-range(Span)|Rest], chain(Named, [Name-X], More)
        ;   X = '$var'(Name), Cells = Rest, More = Named
        ),
        hidden(Xs, Store, Next, More, Times, Rest)
    ).

bind_names([]).
bind_names([Name-'$var'(Name)|Times]) :- bind_names(Times).

% tighter(+Span, +A, +B): it says more of a difference than the ranges of its two times.
tighter(Lo-Hi, MinA-MaxA, MinB-MaxB) :-
    (   \+ is_far(Hi), ( is_far(MaxA) ; is_far(MinB) ; Hi < MaxA - MinB + (MaxA /\ MinB /\ 1) )
    ;   \+ is_far(Lo), ( is_far(MinA) ; is_far(MaxB) ; Lo > MinA - MaxB - (MinA /\ MaxB /\ 1) )
    ), !.

% replaced(?Name, ?Cell, ?Answer, ?Other, ?Changed): Changed has Other where Answer has Cell.
replaced(Name, Cell, Cells-Differences, Other, Changed-Differences) :-
    once(( chain(Before, [Name-Cell|After], Cells), chain(Before, [Name-Other|After], Changed) )).

join_ranges(Name, Answers, Joined) :-
    findall(Rest-Span, ( elem(Answer, Answers), as_range(Name, Answer, Rest, Span) ), Ranges),
    findall(Answer,
            (   coalesced(Ranges, Rest, Span), replaced(Name, _, Rest, range(Span), Answer)
            ;   elem(Answer, Answers), \+ as_range(Name, Answer, _, _)
            ),
            Joined).

as_range(Name, Answer, Rest, Span) :- replaced(Name, Cell, Answer, [], Rest), cell_span(Cell, Span), \+ ( Span = Far-Far, is_far(Far) ).

cell_span(range(Span), Span) :- !.
cell_span(Cell, Ticks-Ticks) :-
    Cell =.. [Use, Time], has(Use, [value, time, clock]), magnitude(Time, N), number(N), catch(time_ticks(Time, Ticks), _, fail).

% Narrowest windows that slide are listed, if they can be.
% only: windows
narrow(Columns, Answers, Narrow) :-
    pick(Name = narrowest(_, _), Columns, Others), !,
    findall(Answer,
            (   each_once(Rest, ( elem(Any, Answers), replaced(Name, _, Any, [], Rest) )),
                findall(Family, ( elem(Own, Answers), replaced(Name, Family, Own, [], Rest) ), Families),
                narrowest_of(Families, Shape, Starts), window_cell(Shape, Starts, Cell), replaced(Name, _, Rest, Cell, Answer)
            ),
            Listed),
    narrow(Others, Listed, Narrow).
narrow(_, Answers, Answers).

window_cell(window(Span), _, window(Span)).
window_cell(sliding(Open, Close, Width), Lo-Hi, Cell) :-
    (   ( Lo =:= Hi ; gap(2), \+ is_far(Lo), \+ is_far(Hi) )
    ->  even_tick(Lo-Hi, Start), From is Start + Open, To is Start + Width + Close, Cell = window(From-To)
    ;   Cell = sliding(Open, Close, Width, Lo-Hi)
    ).

includes(Cells-Differences, Others-Own) :-
    includes_cells(Cells, Others),
    for_each(elem(Later-Earlier-Span, Differences),
             (   elem(Later-Earlier-Part, Own)
             ->  implies(temporal, Span, Part)
             ;   elem(Later-X, Others), cell_span(X, A-B), elem(Earlier-Y, Others), cell_span(Y, C-D),
                 saturated(A - D, Lo), saturated(B - C, Hi), implies(temporal, Span, Lo-Hi)
             )).

includes_cells([], []).
includes_cells([Name-A|As], [Name-B|Bs]) :- ( A = B -> true ; includes_cell(A, B) ), includes_cells(As, Bs).

includes_cell(longest(Span), longest(Part)) :- implies(temporal, Span, Part).
includes_cell(range(Span), Cell) :- cell_span(Cell, Part), implies(temporal, Span, Part).
% only: grades
includes_cell(grade(A, Lattice), grade(B, Lattice)) :- implies(graded(Lattice), A, B).

% line(+Answer, -Key, -Parts): each part is part(Name, Sign, Term, Clock).
line(Cells-Differences, Keys, Parts) :-
    findall(Key, ( elem(Named, Cells), cell_key(Named, Cells, Key) ), Keys),
    findall(Part,
            (   elem(Name-Cell, Cells), cell_part(Cell, Name, Part)
            ;   elem(Name-sliding(_, _, Width, Lo-Hi), Cells), end_names(Name, S, E),
                saturated(Lo + Width, From), saturated(Hi + Width, To),
                ( range_part(S, Lo-Hi, clock, Part) ; range_part(E, From-To, clock, Part) ; range_part(E-S, Width-Width, plain, Part) )
            ;   elem(Later-Earlier-Span, Differences), elem(Later-range(A), Cells), elem(Earlier-range(B), Cells), tighter(Span, A, B),
                range_part(Later-Earlier, Span, plain, Part)
            ),
            Parts).

end_names(Name, S, E) :- ( Name = S-E -> true ; S-E = '_A'-'_B' ).

cell_key(Name-Cell, Cells, Key-Last) :-
    (   ( Cell = sliding(Open, Close, Width, From-To), saturated(From + Open, Lo), saturated(To + Width + Close, Hi)
        ; Cell =.. [Use, Lo-Hi], has(Use, [longest, window]) ; cell_span(Cell, Lo-Hi) )
    ->  start_term(Lo, Start), leaning(Start, Key, _), ( Name = _-_ -> Last is Hi + Hi mod 2 ; Last = Lo-Hi )
    ;   arg(1, Cell, Value), once(period_term(Value, S, Open, E, Close)), end_span(S, Cells, Min-_), end_span(E, Cells, _-Max)
    ->  start_term(Min, Start), leaning(Start, Time, _), Key = [Time], Lo is Min + Open, Hi is Max + Close, Last = Lo-Hi
    ;   arg(1, Cell, Key), Last = []
    ).

end_span(End, Cells, Span) :- ( End = '$var'(Name) -> once(elem(Name-range(Span), Cells)) ; cell_span(value(End), Span) ).

cell_part(range(Span), Name, Part) :- !, range_part(Name, Span, clock, Part).
cell_part(sliding(Open, Close, _, _), Name, part(Name, =, Period, plain)) :- !,
    atom(Name), once(period_term(Period, '$var'('_A'), Open, '$var'('_B'), Close)).
cell_part(Cell, Name, part(Own, =, Term, clock)) :-
    Cell =.. [Use, Span], has(Use, [longest, window]), !,
    ( Use == window, at_limit(Span, Period) -> true ; span_term(Span, Period) ),
    ( Name = First-Last -> once(period_term(Period, S, _, E, _)), elem(Own-Term, [First-S, Last-E]) ; Own = Name, Term = Period ).
cell_part(Cell, Name, part(Name, =, Value, Style)) :- Cell =.. [Use, Value|_], ( has(Use, [time, clock]) -> Style = clock ; Style = plain ).

at_limit(Lo-Hi, Period) :-
    last_tick(Last), time_limit(Limit), atom_concat(-, Limit, Least),
    ( Lo =:= Last -> Period = ['$var'(Limit), inf] ; Hi =:= -Last, Period = [-inf, '$var'(Least)] ).

range_part(Name, Lo-Hi, Style, part(Name, Sign, Term, Style)) :-
    ( Lo =:= Hi, Lo mod 2 =:= 0 -> Sign = (=), tick_value(Lo, Term) ; Sign = 'in', span_term(Lo-Hi, Term) ).

span_term(Lo-Hi, Period) :-
    start_term(Lo, Start), leaning(Start, S, Open), end_term(Hi, End), leaning(End, E, Close), once(period_term(Period, S, Open, E, Close)).

write_parts([]) :- write(true).
write_parts([part(Name, Sign, Term, Style)|Parts]) :-
    ( Name = Later-Earlier -> write_all([Later, -, Earlier]) ; write(Name) ),
    write_all([' ', Sign, ' ']),
    show(Term, 999, Style),
    ( Parts == [] -> true ; write(', '), write_parts(Parts) ).

write_all(Texts) :- for_each(elem(Text, Texts), write(Text)).

% show(+Term, +Priority, +Style) is writeq/1, with the language's periods, clock times and operators.
show('$var'(Name), _, _) :- !, write(Name).
show(-inf, _, _) :- !, write('-inf').
% only: clock
show(N, _, clock) :-
    integer(N), !,
    ( N < 0 -> write(-) ; true ), Hours is abs(N) // 60, Tens is abs(N) mod 60 // 10, Ones is abs(N) mod 10, write_all([Hours, :, Tens, Ones]).
show(N, _, _) :- float(N), decimal_places(abs(N), 10, Scale, Digits), !,
    ( N < 0 -> write(-) ; true ), Whole is Digits // Scale, Rest is Scale + Digits mod Scale, number_codes(Rest, [_|Codes]),
    atom_codes(Fraction, Codes), write_all([Whole, '.', Fraction]).
show(Term, _, _) :- atomic(Term), !, writeq(Term).
show([X|Xs], _, Style) :- !, write('['), show_items([X|Xs], Style), write(']').
show(Term, _, Style) :-
    Term =.. [Name, S, E], has(Name, ['[)', '(]', '()']), !,
    atom_chars(Name, [Open, Close]), write(Open), show_items([S, E], Style), write(Close).
% only: operators
show(Term, Priority, Style) :-
    Term =.. [Name|Operands], operator(Name, Operands, Own, Items), !,
    ( Own > Priority -> write('(') ; true ),
    for_each(elem(Item, Items), ( Item = Operand-Most -> show(Operand, Most, Style) ; write(Item) )),
    ( Own > Priority -> write(')') ; true ).
show(Term, _, Style) :- Term =.. [Name|Arguments], writeq(Name), write('('), show_items(Arguments, Style), write(')').

show_items([X|Xs], Style) :-
    show(X, 999, Style),
    ( Xs == [] -> true ; Xs = [_|_] -> write(','), show_items(Xs, Style) ; write('|'), show(Xs, 999, Style) ).

% The fewest places that give the number back.
decimal_places(N, Scale0, Scale, Digits) :-
    Scale0 < 1.0e17, N * Scale0 < 9.0e15,
    Near is round(N * Scale0),
    ( Near / Scale0 =:= N -> Scale = Scale0, Digits = Near ; More is 10 * Scale0, decimal_places(N, More, Scale, Digits) ).
