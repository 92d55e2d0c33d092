% ---- Goals ----
%
% ISO Prolog has no constrained variables, no delays and no tables, so the clauses
% are read with clause/2, as in section 4.2 of the paper. A body is a list of
% goals, from which the one that is most ready runs next.

% solve(+Goal) gives each answer of Goal, and each value of a time that it leaves open.
solve(Goal) :-
    (   functor(Goal, Name, Arity), relation(Name/Arity, depth_first, _)
    ->  prove(Goal, Store), label_all(Goal, Store)
    ;   each_once(Goal, ( prove(Goal, Store), label_all(Goal, Store) ))
    ).

% solve(+Goal, -Constraints) leaves times open, and lists what must hold of them.
solve(Goal, Constraints) :-
    prove(Goal, store(_, Edges)),
    term_variables(Goal, Variables),
    project(Edges, Variables, Zone),
    as_constraints(Zone, Constraints).

as_constraints([], []).
as_constraints([d(X, Y, Max)|Zone], [Constraint|Constraints]) :-
    (   X == 0 -> Min is -Max, start_term(Min, Bound), Constraint = (Y >= Bound)
    ;   end_term(Max, Bound), ( Y == 0 -> Constraint = (X =< Bound) ; Constraint = (X - Y =< Bound) )
    ),
    as_constraints(Zone, Constraints).

not(Shared, Goal) :- solve(not(Shared, Goal)).
maximal(Goal) :- solve(maximal(Goal)).
narrowest(Goal) :- solve(narrowest(Goal)).

% A call from Prolog meets a first clause that hands it to solve/1.
install :-
    retractall({_}),
    assertz(( {Constraints} :- solve({Constraints}) )),
    for_each(( relation(Name/Arity, _, _), functor(Head, Name, Arity), \+ \+ ( clause(Head, Body), Body \== true ) ),
             asserta(( Head :- !, solve(Head) ))).

will_not_run(Parts) :-
    write(user_error, 'These parts go beyond the language of the paper, and will not run. Use --target prolog.'), nl(user_error),
    for_each(elem(Part, Parts), ( write(user_error, '  '), write(user_error, Part), nl(user_error) )).

own_clause(Head, Body) :- clause(Head, Body), Body \= (!, solve(_)).

% The tables start afresh, since facts may have come or gone.
prove(Body, Store) :- forget(0), goals(Body, Goals, []), run(Goals, Store).

% goals(+Body, -Goals, +Rest) takes a body apart.
goals(Body, _, _) :- var(Body), !, lacks_value(Body).
goals(true, Goals, Goals) :- !.
goals(false, [any([])|Goals], Goals) :- !.
goals((A, B), Goals, Rest) :- !, goals(B, Later, Rest), goals(A, Goals, Later).
goals((A ; B), [any([Left, Right])|Goals], Goals) :- !, goals(A, Left, []), goals(B, Right, []).
goals({A, B}, Goals, Rest) :- !, goals(({A}, {B}), Goals, Rest).
goals({A =\= B}, [any([[c(A < B)], [c(B < A)]])|Goals], Goals) :- !.
goals({Constraint}, [c(Constraint)|Goals], Goals) :- !.
goals(not(Shared, Body), [none(Shared, Inner)|Goals], Goals) :- !, goals(Body, Inner, []).
goals(narrowest(Goal), [atom(Atom, Shape, Traits, greatest(Note))|Goals], Goals) :- !, atom_parts(Goal, Atom, Shape, Traits, Note).
goals(maximal(Goal), Goals, Rest) :- !, goals(narrowest(Goal), Goals, [listed(Note)|Rest]), Goals = [atom(_, _, _, greatest(Note))|_].
goals(Goal, [test(Goal)|Goals], Goals) :- functor(Goal, Name, 2), elem(Name, [=, \=, is, ==, \==, @<, @=<, @>, @>=]), !.
goals(Goal, [atom(Atom, Shape, Traits, Asked)|Goals], Rest) :-
    atom_parts(Goal, Atom, Shape, Traits, Note),
    (   Note = [From, To], Rest = [c(A =< B), c(C =< D)|Goals], ( From-To == A-D, Ends = [B, C] ; From-To == B-C, Ends = [A, D] )
    ->  Asked = near(Note, Ends, [c(A =< B), c(C =< D)])
    ;   Asked = anywhere(Note), Goals = Rest
    ).

% atom_parts(+Goal, -Atom, -Shape, -Traits, -Note): Atom lists its name and arguments, and Note its annotation.
atom_parts(Goal, Atom, Shape, Traits, Note) :-
    functor(Goal, Name, Arity),
    ( relation(Name/Arity, Shape, Traits) -> true ; fault(Name/Arity, 'is no predicate of the program') ),
    ( Shape = graded(_) -> Note = [_] ; elem(Shape, [temporal, windows]) -> Note = [_, _] ; Note = [] ),
    Goal =.. Parts,
    once(chain(Atom, Note, Parts)).

% run(+Goals, +Context, +Store0, -Store). The context is that of the table which is being filled.
run(Goals, Store) :- run(Goals, context([], _, since(0), _), store([], []), Store).

run(Goals, Context, Store0, Store) :-
    (   (   pick(Goal, Goals, Rest), decidable(Goal)
        ->  Step = decide(Goal)
        ;   coming(Goals, Coming), postable(Goals, Coming, Goal, Rest)
        ->  Step = Goal
        )
    ->  true
    ;   consistent(Store0),
        ( Goals == [] -> Step = stop ; once(choice(Goals, Context, Store0, Step, Rest)) )
    ),
    (   Step == stop
    ->  Store = Store0
    ;   step(Step, Context-Rest, More, Store0, Store1),
        chain(More, Rest, Next),
        run(Next, Context, Store1, Store)
    ).

decidable(test(_ = _)) :- !.
decidable(test(_ is Expression)) :- !, ground(Expression).
decidable(test(A \= B)) :- !, ( A \= B ; A == B ).
decidable(test(Test)) :- ground(Test).
% only: ends
decidable(c(ends(Term, Start, End))) :- !, ( nonvar(Term) ; ground(Start-End) ).
decidable(c(A =:= B)) :- ( var(A), ground(B) ; var(B), ground(A) ).
decidable(c(Constraint)) :- ground(Constraint).
decidable(listed(Goal)) :- ground(Goal).
decidable(none(Shared, _)) :- ground(Shared).

% A constraint waits for the goals that may give its variables values, which need not be times.
postable(Goals, Coming, c(Constraint), Rest) :-
    pick(c(Constraint), Goals, Rest),
    \+ shares(Constraint, Coming),
    solvable(Constraint).

shares(Term, Variables) :- term_variables(Term, Own), elem(X, Own), has(X, Variables).

coming(Goals, Variables) :- givers(Goals, Terms), term_variables(Terms, Variables).

givers([], []).
givers([Goal|Goals], [Term|Terms]) :- ( gives(Goal, Term) -> true ; Term = [] ), givers(Goals, Terms).

gives(atom(Atom, _, _, Asked), Atom-Note) :- arg(1, Asked, Note).
gives(any([Branch|Branches]), Terms) :- givers([any(Branches)|Branch], Terms).
gives(test(X is _), X).
gives(test(A = B), A-B).
gives(c(lean(Lean, _)), Lean).
% only: ends
gives(c(ends(Term, Start, End)), Term-Start-End).

% choice(+Goals, +Context, +Store, -Step, -Rest) lists the other steps, the best first.
choice(Goals, _, Store, none(Shared, Inner), Rest) :-
    negation(Goals, Store, none(Shared, Inner), Rest),
    coming(Rest, Coming), \+ shares(Shared, Coming),
    \+ ( inner_atom(Inner, Traits), elem(late, Traits) ).
choice(Goals, Context, Store, Step, Rest) :-
    pick(Goal, Goals, Rest),
    (   Goal = any(_), Step = Goal
    ;   Goal = atom(_, Shape, Traits, _), ( Shape == timeless -> true ; \+ elem(late, Traits) ), look_up(Goal, Context, Store, sure, Step)
    ).
choice(Goals, _, _, c(Constraint), Rest) :-
    ( Constraint = ends(_, _, _) ; Constraint = lean(_, _) ),
    pick(c(Constraint), Goals, Rest).
choice(Goals, _, _, Step, Rest) :-
    computed(Goals, Variables),
    postable(Goals, Variables, Step, Rest).
choice(Goals, Context, Store, Step, Rest) :-
    elem(Rows, [sure, general]),
    pick(Goal, Goals, Rest),
    look_up(Goal, Context, Store, Rows, Step).
choice(Goals, _, Store, Step, Rest) :- negation(Goals, Store, Step, Rest).
choice(Goals, _, Store, label(X), Goals) :-
    term_variables(Goals, Variables),
    elem(X, Variables),
    countable(X, Store, _).
choice(Goals, _, _, any([[]]), Rest) :- pick(listed(_), Goals, Rest).
choice([Goal|_], _, _, _, _) :- lacks_value(Goal).

negation(Goals, Store, none(Shared, Inner), Rest) :-
    pick(none(Shared, Inner), Goals, Rest),
    term_variables(Shared, Variables),
    for_each(elem(X, Variables), is_time(X, Store)).

% inner_atom(+Goals, -Traits) gives the traits of each predicate that the goals call.
inner_atom(Goals, Traits) :-
    elem(Goal, Goals),
    ( Goal = atom(_, _, Traits, _) ; ( Goal = any(Branches), elem(Inner, Branches) ; Goal = none(_, Inner) ), inner_atom(Inner, Traits) ).

computed([], []).
computed([Goal|Goals], [Result|Results]) :- ( Goal = test(X is _) -> Result = X ; Result = [] ), computed(Goals, Results).

% step(+Step, +Context-Rest, -Goals, +Store0, -Store) may put more goals in its place.
step(decide(Goal), _, Goals, Store, Store) :- decide(Goal, Goals).
step(any(Branches), _, Goals, Store, Store) :- elem(Goals, Branches).
step(c(Constraint), _, Goals, Store0, Store) :- post(Constraint, Goals, Store0, Store).
step(label(X), _, [], Store, Store) :- label_time(X, Store).
step(unfold(Atom), _, Goals, Store, Store) :- Head =.. Atom, own_clause(Head, Body), goals(Body, Goals, []).
step(rows(Table, Goal), Context-Rest, Goals, Store, Store) :- read_row(Goal, Table, Context, Rest, Goals).
step(none(Shared, Goals), Context-_, [], Store0, Store) :- term_variables(Shared, Times), negate(Times, Goals, Context, Store0, Store).

decide(listed(_), []).
decide(none(_, Goals), []) :- \+ run(Goals, _).
decide(c(Constraint), Goals) :- check(Constraint, Goals).
decide(test(Test), []) :-
    (   Test = (A = B) -> unify_with_occurs_check(A, B)
    ;   Test = (X is Expression) -> value(Expression, Value), X = Value
    ;   Test =.. [Name, A, B], order_key(A, KeyA), order_key(B, KeyB), call(Name, KeyA, KeyB)
    ).

% ---- Negation ----

% negate/5 gives each region of the open times in which the goals have no solution.
negate(Times, Goals, Context, store(Known, Edges), Store) :-
    mirror(Times, Images, Mirrored, Edges),
    findall(Images-Zone, ( run(Goals, Context, store(Known, Mirrored), store(_, More)), project(More, Images, Zone) ), Zones),
    outside(Zones, Times, store(Known, Edges), Store).

% The image of a time stays a variable, even if a solution binds the time.
mirror([], [], Edges, Edges).
mirror([X|Xs], [Y|Ys], [d(X, Y, 0), d(Y, X, 0)|Edges], Rest) :- mirror(Xs, Ys, Edges, Rest).

outside([], _, Store, Store).
outside([Times-Zone|Zones], Times, store(Known, Edges), Store) :-
    chain(Zone, Edges, Both),
    ( consistent(store(Known, Both)) -> violate(Zone, Edges, More), consistent(store(Known, More)) ; More = Edges ),
    outside(Zones, Times, store(Known, More), Store).

violate([d(X, Y, Max)|_], Edges, [d(Y, X, Opposite)|Edges]) :- gap(Gap), Opposite is -Max - Gap.
violate([Edge|Zone], Edges, More) :- violate(Zone, [Edge|Edges], More).

% ---- What ISO Prolog lacks ----

fault(Culprit, Message) :- throw(error(taclp_error(Culprit, Message), fault)).

lacks_value(Goal) :- throw(error(taclp_error(Goal, 'needs a value that no goal gives, or one of infinitely many'), lacks_value)).

elem(X, [Y|Ys]) :- ( X = Y ; elem(X, Ys) ).

has(X, [Y|Ys]) :- ( X == Y -> true ; has(X, Ys) ).

pick(X, [X|Xs], Xs).
pick(X, [Y|Ys], [Y|Zs]) :- pick(X, Ys, Zs).

chain([], Ys, Ys).
chain([X|Xs], Ys, [X|Zs]) :- chain(Xs, Ys, Zs).

for_each(Goal, Action) :- \+ ( call(Goal), \+ call(Action) ).

% each_once(?Term, +Goal) gives the instances of Term that solve Goal, in order. Terms with integers
% are unified, or compared by order_key/2, since GNU Prolog 1.4 compares only their low 32 bits.
each_once(Term, Goal) :-
    findall(Key-Term, ( call(Goal), frozen(Term, Ground), order_key(Ground, Key) ), Found),
    keysort(Found, Sorted),
    distinct_values(Sorted, Terms),
    elem(Term, Terms).

distinct_values([], []).
distinct_values([Key-Value|Pairs], Values) :-
    ( Pairs = [Key-_|_] -> Values = Rest ; Values = [Value|Rest] ),
    distinct_values(Pairs, Rest).

frozen(Term, Ground) :- copy_term(Term, Ground), term_variables(Ground, Variables), name_variables(Variables, 0, _).

name_variables([], N, N).
name_variables(['$var'(I)|Variables], I, N) :- J is I + 1, name_variables(Variables, J, N).
