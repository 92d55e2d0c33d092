% ---- Built-in predicates ----

% order_key(+Term, -Key): keys are in Prolog's standard order as terms are in the language's.
order_key(X, k(0, X)) :- var(X), !.
order_key(X, k(Class, X)) :- number(X), !, ( X == 1.0Inf -> Class = 3 ; Class = 1 ).
order_key('$var'(N), k(0, N)) :- !.
order_key('$date'(N), k(2, N)) :- !.
order_key([], k(4, '[]')) :- !.
order_key(X, k(4, X)) :- atom(X), !.
order_key(X, k(5, k(Arity, Key, Keys))) :-
    compound_name_arguments(X, Name, Arguments),
    length(Arguments, Arity),
    order_key(Name, Key),
    maplist(order_key, Arguments, Keys).

sort_terms(Order, Terms, Sorted) :-
    map_list_to_pairs(order_key, Terms, Pairs),
    sort(1, Order, Pairs, SortedPairs),
    pairs_values(SortedPairs, Sorted).

%!  precedes(+Site, +Comparison) is semidet.
%   Compares in the standard order, when the terms are known.
precedes(Site, Comparison) :-
    comparison(Comparison, A, B, _),
    (   ( A == B ; ground(Comparison) )
    ->  precedes_now(Comparison)
    ;   enter(Site),
        wait(last(precedes_unbound(Site, Comparison)), Comparison, precedes(Site, Comparison))
    ).

precedes_unbound(Site, Comparison) :- label_all(Site, Comparison), doubt(guessed, Comparison), precedes_now(Comparison).

precedes_now(Comparison) :-
    wake,
    comparison(Comparison, A, B, Orders),
    order_key(A, X),
    order_key(B, Y),
    compare(Order, X, Y),
    memberchk(Order, Orders).

%!  differ(+Site, ?A, ?B) is nondet.
differ(Site, A, B) :-
    enter(Site),
    (   ?=(A, B) -> A \== B
    ;   is_timelike(A), is_timelike(B) -> test(Site, A =\= B)
    ;   A \= B -> true
    ;   wait(terms, [A, B], differ(Site, A, B))
    ).

is_timelike(X) :- ( is_open(X) -> true ; is_quantity(X) ).

has_type(Type, X) :- prepare(X), type_test(Type, X).

type_test(var, X) :- var(X).
type_test(nonvar, X) :- nonvar(X).
type_test(atom, X) :- ( X == [] -> true ; atom(X) ).
type_test(number, X) :- number(X).
type_test(integer, X) :- integer(X).
type_test(atomic, X) :- nonvar(X), \+ type_test(compound, X).
type_test(compound, X) :- compound(X), \+ is_date(X).

%!  builtin(+Site, +Goal) is nondet.
builtin(Site, Goal) :-
    enter(Site),
    ( lacks(Goal, Needs) -> wait(value, Needs, builtin(Site, Goal)) ; perform(Goal) ).

% only: functor
lacks(functor(Term, Name, Arity), [Term, Name, Arity]) :- var(Term), ( var(Name) ; var(Arity) ).
% only: arg
lacks(arg(_, Term, _), Term) :- var(Term).
% only: =..
lacks(Term =.. List, Term-List) :- var(Term), ( is_partial(List) ; List = [Name|_], var(Name) ).
% only: between
lacks(between(Low, High, _), Low-High) :- \+ ground(Low-High).
% only: call
lacks(add_arguments(Goal, _, _), Goal) :- var(Goal).
% only: sort msort
lacks(sort(List, _), List) :- \+ ground(List).
% only: sort msort
lacks(msort(List, _), List) :- \+ ground(List).
% only: sort msort
lacks(sort_now(_, List, _), List) :- ( is_partial(List) ; open_times(List, [_|_]) ).

is_partial(List) :- list_tail(List, 0, _, Tail), var(Tail).

list_tail(List, Before, Length, Tail) :-
    (   nonvar(List), List = [_|Rest]
    ->  Next is Before + 1, list_tail(Rest, Next, Length, Tail)
    ;   Length = Before, Tail = List
    ).

% only: functor
perform(functor(Term, Name, Arity)) :-
    (   nonvar(Term)
    ->  ( type_test(compound, Term) -> compound_name_arity(Term, Name, Arity) ; Name = Term, Arity = 0 )
    ;   expect(integer, Arity, "an integer"),
        ( between(0, 0xffffff, Arity) -> true ; fault("a term may have from 0 to 16777215 arguments", []) ),
        length(Arguments, Arity),
        build_term(Name, Arguments, Term)
    ).
% only: arg
perform(arg(N, Term, Argument)) :-
    expect(compound, Term, "a compound term"),
    ( var(N) -> arg(I, Term, Found), N = I ; expect(integer, N, "an integer"), N > 0, arg(N, Term, Found) ),
    Argument = Found.
% only: =..
perform(Term =.. List) :-
    (   nonvar(Term)
    ->  ( type_test(compound, Term) -> Term =.. Parts ; Parts = [Term] ),
        List = Parts
    ;   is_list(List), List = [Name|Arguments]
    ->  build_term(Name, Arguments, Term)
    ;   fault("~w is not a list of a name and arguments", [term(List)])
    ).
% only: between
perform(between(Low, High, X)) :-
    evaluate(Low, First),
    evaluate(High, Last),
    (   integer(First), ( integer(Last) ; Last == 1.0Inf ) -> Value = N
    ;   is_date(First), grid(1), ( is_date(Last) ; Last == 1.0Inf ) -> Value = '$date'(N)
    ;   fault("between needs two integers, or two days, and not ~w and ~w", [term(Low), term(High)])
    ),
    magnitude(First, From),
    magnitude(Last, To),
    (   nonvar(X)
    ->  X = Value, integer(N), From =< N, N =< To
    ;   ( is_open(X), grid(1) -> range(X, Range) ; Range = From-To ),
        span_meet(From-To, Range, Lo-Hi),
        ( float(Hi) -> between(Lo, inf, N) ; between(Lo, Hi, N) ),
        X = Value
    ).
% only: length
perform(length(List, Length)) :-
    list_tail(List, 0, Known, Tail),
    (   Tail == [] -> Length = Known
    ;   nonvar(Tail) -> fault("~w is not a list", [term(List)])
    ;   nonvar(Length) -> expect(integer, Length, "an integer"), Length >= Known, length(List, Length)
    ;   ( is_open(Length), greatest(Length, Hi), integer(Hi) -> unit(Unit), Most is Hi div Unit ; Most = inf ),
        between(Known, Most, Length0), length(List, Length0), Length = Length0
    ).
% only: sort msort
perform(sort(List, Sorted)) :- perform(sort_now(@<, List, Sorted)).
% only: sort msort
perform(msort(List, Sorted)) :- perform(sort_now(@=<, List, Sorted)).
% only: sort msort
perform(sort_now(Order, List, Sorted)) :-
    ( is_list(List) -> sort_terms(Order, List, Result), Sorted = Result ; fault("~w is not a list", [term(List)]) ).
% only: call
perform(add_arguments(Goal, Extra, Longer)) :-
    (   is_quantity(Goal)
    ->  fault("cannot call ~w: it is not a goal", [term(Goal)])
    ;   Goal =.. [Name|Own], append(Own, Extra, Arguments), build_term(Name, Arguments, Longer)
    ).
% only: call
perform(uncallable(Goal)) :-
    functor(Goal, Name, Arity),
    fault("cannot call ~w: ~w/~w is not a timeless predicate of the program", [term(Goal), term(Name), Arity]).

expect(Type, X, What) :- ( type_test(Type, X) -> true ; fault("~w is not ~w", [term(X), What]) ).

build_term(Name, Arguments, Term) :-
    (   Arguments == [], type_test(atomic, Name) -> Term = Name
    ;   type_test(atom, Name) -> Built =.. [Name|Arguments], Term = Built
    ;   fault("~w is not an atom, so it cannot name a term", [term(Name)])
    ).
