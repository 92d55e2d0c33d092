% ---- New facts ----

%!  add_fact(+Fact) is det.
%!  remove_fact(+Fact) is semidet.
%   Fact is a ground call of an exported predicate.
add_fact(Fact) :- stored_form(Fact, Clause), ( clause(Clause, true) -> true ; assertz(Clause), note_change ).

remove_fact(Fact) :- stored_form(Fact, Clause), retract(Clause), !, note_change.

note_change :- program_module(Module), flag(Module, Count, Count + 1).

changes(Count) :- program_module(Module), flag(Module, Count, Count).

stored_form(Written, Clause) :-
    must_be(ground, Written),
    mapsubterms(normal_number, Written, Fact),
    (   takes(Fact, Note, Clause, Stored)
    ->  ( solve(stored_note(Note, Stored)) -> true ; domain_error(period, Written) )
    ;   domain_error(fact_of_a_stored_predicate, Written)
    ).

normal_number(X, Value) :- float(X), normal(X, X, Value).

stored_note(true, true).
% only: graded
stored_note(grade(Lattice, Grade), Grade) :- check_grade(Lattice, Grade).
stored_note(at(Time), Period) :- stored_note(period([Time, Time]), Period).
stored_note(period(Term), Period) :-
    asked_period(Term, period(S, A, E, B)),
    ( A-B == 0-0 -> Period = [S, E] ; Period = period(S, A, E, B) ).

% Each thread has tables of its own, and drops them when it finds that the facts have changed.
:- thread_local tables_after/1.

refresh :-
    changes(Count),
    (   tables_after(Count)
    ->  true
    ;   program_module(Module),
        abolish_module_tables(Module),
        forget_recursions,
        retractall(tables_after(_)),
        assertz(tables_after(Count))
    ).

% only: recursion
forget_recursions :-
    member(Fact, [demand(_, _, _), stuck_call(_, _), reach(_, _), hull(_, _)]), retractall(Fact), fail.
% only: recursion
forget_recursions :-
    recursion(_, _, Known), functor(Known, Name, Arity), Width is Arity + 2, functor(Row, Name, Width), retractall(Row), fail.
forget_recursions.
