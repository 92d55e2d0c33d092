% ---- Goals that wait ----
%
% A goal that lacks a value joins the list taclp_waiting, and runs again when one
% of the variables that it needs has changed. At the end of a search, finish/0
% gets those that are left going. Each says how, by its kind:
%
%   open(Terms, Goal)  Goal goes on with open times, once Terms are ground
%   value              it needs the values of its times, one at a time
%   constraint(Goal)   Goal takes its variables for times, and posts it
%   last(Goal)         Goal does without the values, if it can
%   stuck(Error)       it was tried, and ran into Error for lack of a value

state(Key, Value) :- ( nb_current(Key, Found) -> Value = Found ; Value = [] ).

enter(Site) :- b_setval(taclp_site, Site).

% fault(+Format, +Arguments) reports an error at the goal that is running.
fault(Format, Arguments) :- raise(error, Format, Arguments).

% The kind stuck says that a caller might yet avoid the error, and limit that the program is not wrong.
raise(Kind, Format, Arguments) :-
    maplist(argument_text, Arguments, Texts),
    format(string(Message), Format, Texts),
    state(taclp_site, Site),
    throw(taclp(Kind, Site, Message)).

argument_text(term(Term), Text) :- !,
    copy_term_nat(Term, Copy),
    number_variables(Copy),
    term_text(Copy, 999, style(false, []), Text).
argument_text(Text, Text).

number_variables(Term) :- numbervars(Term, 0, _, [functor_name('$var')]).

% unless_stuck(+Goal, -Error): Error stays unbound if Goal did not lack a value.
unless_stuck(Goal, Error) :-
    catch(Goal, taclp(stuck, Site, Message), Error = taclp(stuck, Site, Message)).

wait(Kind, Needs, Goal) :-
    state(taclp_site, Site),
    stamp(Needs, Stamp),
    state(taclp_waiting, Waiting),
    append(Waiting, [waits(Kind, Site, Needs, Stamp, Goal)], Longer),
    b_setval(taclp_waiting, Longer).

stamp(Term, Variables-Times) :-
    term_variables(Term, Variables),
    include(is_open, Variables, Times).

% take(?Waits, +Test) removes the oldest goal that passes Test.
take(Waits, Test) :-
    state(taclp_waiting, Waiting),
    select(Waits, Waiting, Rest),
    call(Test), !,
    b_setval(taclp_waiting, Rest),
    arg(2, Waits, Site),
    enter(Site).

wake :-
    (   \+ state(taclp_waiting, []),
        take(waits(_, _, _, Stamp, Goal), changed(Stamp))
    ->  call(Goal),
        wake
    ;   true
    ).

changed(Variables-Times) :- stamp(Variables, Now), Now \== Variables-Times.

waiting(Kind, Site, Needs) :-
    state(taclp_waiting, Waiting),
    member(waits(Kind, Site, Needs, _, _), Waiting).

% search(+Goal) gives the solutions of Goal, with no goal left waiting.
search(Goal) :-
    b_setval(taclp_waiting, []),
    call(Goal),
    finish.

finish :-
    (   state(taclp_waiting, [])
    ->  true
    ;   wake,
        ( state(taclp_waiting, []) -> true ; force, finish )
    ).

force :-
    (   take(waits(open(Terms, Goal), _, Needs, _, _), ( ground(Terms), \+ computed(_, Needs) ))
    ->  doubt(open, Needs), call(Goal)
    ;   countable_need(value, Site, Needs, Times)
    ->  maplist(label(Site, Needs), Times)
    ;   countable_need(stuck(_), Site, Needs, [X|_]) % these two may compute what a constraint would take for a time
    ->  label(Site, Needs, X)
    ;   ( Goal = list_or_post(_, _) ; true ),
        take(waits(constraint(Goal), _, Needs, _, _), \+ computed(is, Needs))
    ->  doubt(open, Needs), call(Goal)
    ;   take(waits(open(Terms, Goal), _, Needs, _, _), ground(Terms))
    ->  doubt(open, Needs), call(Goal)
    ;   countable_need(_, Site, Needs, [X|_])
    ->  label(Site, Needs, X)
    ;   waiting(stuck(Error), _, _)
    ->  throw(Error)
    ;   take(waits(last(Goal), _, _, _, _), true)
    ->  call(Goal)
    ;   waiting(_, Site, Needs), open_times(Needs, [X|_])
    ->  label(Site, Needs, X)
    ;   waiting(_, Site, Needs)
    ->  enter(Site),
        unbound(Needs)
    ).

countable_need(Kind, Site, Needs, [X|Xs]) :-
    waiting(Kind, Site, Needs),
    open_times(Needs, Times),
    include(countable, Times, [X|Xs]).

countable(X) :- grid(1), range(X, Lo-Hi), integer(Lo), integer(Hi).

% label(+Site, +Needs, ?X) gives the time X, which is in Needs, each of its values.
label(_, _, X) :- nonvar(X), !.
label(Site, Needs, X) :-
    enter(Site),
    range(X, Lo-Hi),
    (   ( Lo == Hi ; countable(X), Hi - Lo < 10 000 000 )
    ->  between(Lo, Hi, Ticks),
        ticks_time(Ticks, X)
    ;   name_of(Needs, X, Name),
        span_text(Lo-Hi, time, Span),
        ( countable(X) -> Many = "too many" ; Many = "infinitely many" ),
        raise(stuck, "~w has ~w values here, ~w, and this goal needs one at a time; \c
              to get the ends of a longest period, use maximal(... th [S,E])", [Name, Many, Span])
    ).

label_all(Site, Term) :-
    open_times(Term, Times),
    maplist(label(Site, Term), Times).

label_countable(Site, Term) :-
    open_times(Term, Times),
    ( maplist(countable, Times) -> maplist(label(Site, Term), Times) ; true ).

unbound(Needs) :-
    ( term_variables(Needs, Variables), include(is_plain, Variables, [X|_]) -> true ; true ),
    name_of(Needs, X, Name),
    raise(stuck, "~w has no value here: it must get one from a positive goal, or from the caller", [Name]).

name_of(Needs, X, Name) :-
    state(taclp_site, Site),
    ( site(Site, _, Names) -> true ; Names = [] ),
    (   is_list(Needs), same_length(Needs, Names),
        nth1(I, Needs, Need), contains_var(X, Need)
    ->  nth1(I, Names, Name)
    ;   term_variables(Needs, Variables), same_length(Variables, Names),
        nth1(I, Variables, Y), Y == X
    ->  nth1(I, Names, Name)
    ;   Names = [Name] -> true
    ;   Names == [] -> Name = 'a variable'
    ;   atomic_list_concat(Names, ', ', List),
        atom_concat('one of ', List, Name)
    ).

%!  prepare(+Term) is nondet.
%   Gives values to the variables of Term, as far as the goals that wait can.
%   It comes before a goal whose answers depend on what is bound.
prepare(_) :- state(taclp_waiting, []), !.
prepare(Term) :-
    wake,
    term_variables(Term, Variables),
    include(is_plain, Variables, Plain),
    (   \+ ( state(taclp_waiting, Waiting), member(waits(_, _, _, _, Goal), Waiting), mentions(Goal, Plain) )
    ->  true
    ;   take(waits(open(Terms, Goal), _, Needs, _, _), ( ground(Terms), mentions(Needs, Plain) ))
    ->  call(Goal),
        prepare(Term)
    ;   countable_need(value, Site, Needs, Times)
    ->  maplist(label(Site, Needs), Times),
        prepare(Term)
    ;   take(waits(constraint(Goal), _, Needs, _, _), ( Needs = (_ =:= _), mentions(Needs, Plain) ))
    ->  call(Goal),
        prepare(Term)
    ;   true
    ).

mentions(Term, Variables) :- member(X, Variables), contains_var(X, Term), !.

%!  now(+Goal) is nondet.
%   Runs Goal to its end, in a clause that runs left to right.
now(Goal) :-
    state(taclp_waiting, []), !,
    call(Goal),
    finish.
now(Goal) :-
    prepare(Goal),
    state(taclp_waiting, Earlier),
    search(Goal),
    b_setval(taclp_waiting, Earlier),
    wake.
