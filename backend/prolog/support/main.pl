% ---- Ways in ----

%!  main is det.
%   Prints each query of the program, and its answers.
% only: queries
main :-
    refresh,
    set_stream(current_output, encoding(utf8)),
    forall(query(Query, Text, _, _),
           (   format("?- ~w~n", [Text]),
               explained(answers(Query, Answers)),
               ( Answers == [] -> writeln(false) ; maplist(write_answer, Answers) )
           )).
% only: no_queries
main.

write_answer(Parts) :-
    findall(Text, ( member(part(Name, Operator, Value, _), Parts), atomic_list_concat([Name, Operator, Value], ' ', Text) ), Texts),
    ( Texts == [] -> Line = true ; atomic_list_concat(Texts, ', ', Line) ),
    writeln(Line).

% solve(+Goal) runs a goal for code outside this module.
solve(Goal) :- refresh, explained(search(Goal)).

explained(Goal) :-
    catch(Goal, taclp(_, Site, Message),
          ( ( site(Site, Place, _) -> true ; Place = (-) ), throw(error(taclp_error(Place, Message), _)) )).

% ask(+Goal, +Windows, +When) reads the annotation of a call from outside.
ask(Goal, _, at(Time)) :- !, ask(Goal, no_windows, th([Time, Time])).
ask(Goal, _, th(Term)) :- var(Term), !, solve(( call(Goal, longest(period(S, A, E, B))), ends(0, Term, period(S, A, E, B)) )).
ask(Goal, _, th(Term)) :- !, solve(( asked_period(Term, Period), call(Goal, th(Period)) )).
ask(Goal, Windows, in(Term)) :- !,
    solve(( asked_period(Term, Period), ( call(Goal, meets(Period)) ; call(Windows, in(Period)) ) )).
ask(_, _, When) :- domain_error(annotation, When).

no_windows(_) :- false.

asked_period(Term, period(S, A, E, B)) :-
    ( var(Term) -> Term = [_, _] ; true ),
    ends(0, Term, period(S, A, E, B)),
    domain(start, S),
    domain(end, E),
    proper(0, period(S, A, E, B)).

%!  serve(+Requests) is det.
%   Answers the compiler's requests, answers(Query) and rows(Site, Goal, Shape),
%   in lines whose first character says what they are.
serve(Requests) :-
    set_stream(current_output, encoding(utf8)),
    ignore(forall(member(Request, Requests), catch(( respond(Request), writeln(.), flush_output ), Error, report(Error)))).

respond(answers(Query)) :-
    answers(Query, Answers),
    forall(member(Parts, Answers), ( write(a), maplist(send_part, Parts), nl )).
respond(rows(Site, Goal, Shape)) :-
    Goal =.. [_|Arguments],
    findall(Key-Row, ( enter(Site), listed_row(Shape, Site, Goal, Note), append(Arguments, Note, Row), order_key(Row, Key) ), Pairs),
    sort(1, @<, Pairs, Sorted),
    forall(member(_-Row, Sorted), ( write(r), forall(member(Term, Row), send(Term)), nl )).

send_part(part(Name, Operator, Text, Values)) :-
    format("\t~w\t~w\t~w\t", [Name, Operator, Text]),
    maplist(send, Values).

listed_row(Shape, Site, Goal, Note) :-
    search(row_note(Shape, Goal, Ends)),
    label_all(Site, Goal-Ends),
    enter(Site),
    ( ground(Goal) -> true ; unbound(Goal) ),
    ( Ends = period(_, _, _, _) -> moments(Ends, From, To), extent(From, To, Lo-Hi), Note = [Lo, Hi] ; Note = Ends ).

row_note(timeless, Goal, []) :- call(Goal).
row_note(graded, Goal, [Grade]) :- call(Goal, Grade).
row_note(temporal, Goal, period(S, A, E, B)) :- call(Goal, longest(period(S, A, E, B))).
row_note(windows, Goal, period(S, A, E, B)) :- call(Goal, narrowest(period(S, A, E, B))).

% send(+Term) writes a term in prefix notation, with the codes of its atoms.
send(N) :- number(N), !, number_text(N, Text), format(" n~w", [Text]).
send('$date'(N)) :- !, number_text(N, Text), format(" d~w", [Text]).
send(Term) :-
    Term =.. [Atom|Arguments],
    length(Arguments, Arity),
    atom_name(Atom, Name),
    atom_codes(Name, Codes),
    atomic_list_concat([Arity|Codes], ',', Text),
    format(" t~w", [Text]),
    maplist(send, Arguments).

% report(+Error) fails at a limit, after which nothing more is tried.
report(taclp(Kind, Site, Message)) :- !,
    ( integer(Site) -> Number = Site ; Number = 0 ),
    format("!~w ~d ~w~n", [Kind, Number, Message]),
    Kind \== limit.
report(error(resource_error(_), _)) :- !, report(taclp(limit, 0, "stopped: it needs more than the memory limit (--max-memory)")).
report(error(type_error(acyclic_term, _), _)) :- !, report(taclp(error, 0, "a term is cyclic")).
report(Error) :- throw(Error).
