% ---- Arithmetic ----
%
% Integers have 64 bits, and a float with a whole value is that integer. On a
% dense line a number with at most six places is a rational. A date is
% '$date'(N), with N in days or in seconds from 1970.

is_infinite(X) :- ( X == 1.0Inf -> true ; X == -1.0Inf ).

is_date(X) :- nonvar(X), X = '$date'(_).

is_quantity(X) :- ( number(X) -> true ; is_date(X) ).

%!  assign(+Site, ?Result, +Expression) is semidet.
assign(_, Result, Expression) :- small(Expression, Value), !, Result = Value.
assign(Site, Result, Expression) :-
    enter(Site),
    (   ground(Expression)
    ->  evaluate(Expression, Value),
        Result = Value
    ;   wait(value, Expression, assign(Site, Result, Expression))
    ).

% assign_now/3 is assign/3 in a clause that runs left to right.
assign_now(Site, Result, Expression) :-
    ( small(Expression, Value) -> Result = Value ; now(assign(Site, Result, Expression)) ).

% small(+Expression, -Value) is a short cut for the commonest arithmetic on integers.
small(X, X) :- integer(X), !.
small(X, Value) :-
    compound(X),
    (   X = A + B -> small(A, I), small(B, J), Value is I + J
    ;   X = A - B -> small(A, I), small(B, J), Value is I - J
    ;   X = A * B -> small(A, I), small(B, J), Value is I * J
    ),
    abs(Value) < 1000000000000000.

evaluate(X, X) :- number(X), !.
evaluate('$date'(N), '$date'(N)) :- !.
evaluate(inf, 1.0Inf) :- !.
evaluate(Expression, Value) :-
    function(Expression, Kind), !,
    Expression =.. [Name|Arguments],
    maplist(evaluate, Arguments, Operands),
    Call =.. [Name|Operands],
    operate(Kind, Call, Operands, Value).
evaluate(X, _) :-
    (   compound(X)
    ->  compound_name_arity(X, Name, Arity),
        fault("~w/~w is not an arithmetic function", [term(Name), Arity])
    ;   fault("~w is not a number", [term(X)])
    ).

% only: calendar
operate(_, Call, Operands, Value) :- member(Operand, Operands), is_date(Operand), !, compute_dates(Call, Value).
operate(Kind, Call, Operands, Value) :- compute(Kind, Call, Operands, Result), normal(Result, Call, Value).

function(_+_, exact).       function(_-_, exact).       function(_*_, exact).
function(+_, exact).        function(-_, exact).        function(abs(_), exact).
function(min(_,_), same).   function(max(_,_), same).   function(sign(_), same).
function(_/_, quotient).
% only: functions
function(Expression, Kind) :- rare_function(Expression, Kind).

rare_function(_**_, power).             rare_function(_^_, power).              rare_function(_//_, whole).
rare_function(_ mod _, whole).          rare_function(_ rem _, whole).          rare_function(_ div _, whole).
rare_function(_<<_, shift).             rare_function(_>>_, shift).             rare_function(_/\_, whole).
rare_function(_\/_, whole).             rare_function(_ xor _, whole).          rare_function(\_, whole).
rare_function(gcd(_,_), whole).         rare_function(float(_), identity).      rare_function(floor(_), round).
rare_function(round(_), round).         rare_function(ceiling(_), round).       rare_function(integer(_), round).
rare_function(truncate(_), round).      rare_function(float_integer_part(_), round). rare_function(float_fractional_part(_), exact).
rare_function(sqrt(_), real).           rare_function(exp(_), real).            rare_function(log(_), real).
rare_function(log2(_), real).           rare_function(log(_,_), real).          rare_function(copysign(_,_), real).
rare_function(sin(_), real).            rare_function(cos(_), real).            rare_function(tan(_), real).
rare_function(asin(_), real).           rare_function(acos(_), real).           rare_function(atan(_), real).
rare_function(sinh(_), real).           rare_function(cosh(_), real).           rare_function(tanh(_), real).
rare_function(atan2(_,_), real).        rare_function(atan(_,_), real).         rare_function(pi, real).
rare_function(e, real).

compute(exact, Call, Operands, Result) :-
    (   maplist(integer, Operands) -> Result is Call
    ;   maplist(rational, Operands), Result is Call, is_decimal(Result) -> true
    ;   compute(real, Call, Operands, Result)
    ).
compute(same, Call, _, Result) :- ( Call = min(A, B) -> lesser(A, B, Result) ; Call = max(A, B) -> greater(A, B, Result) ; Result is Call ).
% only: functions
compute(identity, _, [X], X).
% only: functions
compute(round, Call, [X], Result) :- ( is_infinite(X) -> Result = X ; Result is Call ).
% only: functions
compute(whole, Call, Operands, Result) :-
    (   maplist(integer, Operands)
    ->  catch(Result is Call, error(evaluation_error(_), _), cannot(Call, "division by zero"))
    ;   cannot(Call, "it needs integers")
    ).
% only: functions
compute(shift, Call, [A, B], Result) :-
    (   integer(A), integer(B)
    ->  Places is max(-64, min(64, B)),
        ( Call = (_ << _) -> Result is A << Places ; Result is A >> Places )
    ;   cannot(Call, "it needs integers")
    ).
compute(quotient, Call, [A, B], Result) :-
    (   B =:= 0 -> cannot(Call, "division by zero")
    ;   integer(A), integer(B), A mod B =:= 0 -> Result is A // B
    ;   is_decimal(A), is_decimal(B) -> Result is float(A * 1000000) / float(B * 1000000)
    ;   compute(real, Call, [A, B], Result)
    ).
% only: functions
compute(power, Call, [A, B], Result) :-
    (   A =:= 0, B < 0 -> cannot(Call, "division by zero")
    ;   integer(A), integer(B), B >= 0 -> Result is A ^ min(B, 64 + B mod 2)
    ;   compute(real, A**B, [A, B], Result)
    ).
compute(real, Call, Operands, Result) :-
    functor(Call, Name, _),
    maplist(as_float, Operands, Floats),
    Real =.. [Name|Floats],
    % Only infinite operands may give an infinite result.
    ( member(X, Operands), is_infinite(X) -> Overflow = infinity ; Overflow = error ),
    current_prolog_flag(float_overflow, Before),
    catch(setup_call_cleanup(set_prolog_flag(float_overflow, Overflow),
                             Result is Real,
                             set_prolog_flag(float_overflow, Before)),
          error(evaluation_error(Why), _),
          (   Why == float_overflow
          ->  cannot(Call, "the result is out of the range of floats")
          ;   cannot(Call, "the result is undefined")
          )).

as_float(X, Float) :- ( float(X) -> Float = X ; Float is float(X) ).

cannot(Call, Why) :- fault("cannot compute ~w: ~w", [term(Call), Why]).

is_decimal(X) :- rational(X, _, Denominator), 1000000 mod Denominator =:= 0, abs(X) =< 1000000000000.

% normal(+Number, +Call, -Value): each number has one spelling.
normal(X, Call, X) :-
    integer(X), !,
    (   X >= -9223372036854775808, X =< 9223372036854775807
    ->  true
    ;   cannot(Call, "the result is out of the range of 64-bit integers")
    ).
normal(X, _, Value) :-
    (   ( rational(X) ; is_infinite(X) )
    ->  Value = X
    ;   X =:= float_integer_part(X), abs(X) < 9223372036854775808.0
    ->  Value is integer(X)
    ;   \+ grid(1), prints_as_decimal(X, Value)
    ->  true
    ;   Value = X
    ).

prints_as_decimal(X, Decimal) :-
    between(1, 6, Places),
    Decimal is round(rational(X) * 10^Places) rdiv 10^Places,
    X =:= float(Decimal), is_decimal(Decimal),
    !.

compute_dates(min(A, B), Value) :- !, compare_quantities(Order, A, B), ( Order == (>) -> Value = B ; Value = A ).
compute_dates(max(A, B), Value) :- !, compare_quantities(Order, A, B), ( Order == (<) -> Value = B ; Value = A ).
compute_dates('$date'(A) - '$date'(B), Value) :- !, Value is A - B.
compute_dates('$date'(A) - B, Value) :- !, opposite(B, Back), compute_dates('$date'(A) + Back, Value).
compute_dates(A - _, A) :- is_infinite(A), !.
compute_dates(A + '$date'(B), Value) :- number(A), !, compute_dates('$date'(B) + A, Value).
compute_dates(Date + Duration, Value) :-
    number(Duration), !,
    ticks(Date, From),
    ticks(Duration, By),
    add_ticks(From, By, To),
    ticks_time(To, Value).
compute_dates(Call, _) :- cannot(Call, "a date can only be compared, moved by a duration, or subtracted from a date").

compare_quantities(Order, A, B) :-
    magnitude(A, X),
    magnitude(B, Y),
    (   ( number(A), number(B) ; is_date(A), is_date(B) ; is_infinite(A) ; is_infinite(B) )
    ->  ( X < Y -> Order = (<) ; X > Y -> Order = (>) ; Order = (=) )
    ;   fault("this compares a date with a number: ~w and ~w", [term(A), term(B)])
    ).

magnitude('$date'(N), N) :- !.
magnitude(N, N).
