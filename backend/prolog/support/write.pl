% ---- Terms as text ----
%
% Terms are written as by writeq/1, but with the program's operators and the
% notation of its time line. In style(Clock, Names), Clock says whether integers
% are times, and Names has the names of variables.

% span_text(+Span, +Kind, -Text), where the kind is time or distance.
span_text(Lo-Hi, Kind, Text) :-
    constant_and_lean(Lo, From, StartLean),
    constant_and_lean(Hi, To, EndLean),
    brackets(StartLean, EndLean, Open, Close),
    ticks_text(From, Kind, Start),
    ticks_text(To, Kind, End),
    atomics_to_text([Open, Start, ',', End, Close], Text).

atomics_to_text(Parts, Text) :- atomic_list_concat(Parts, Atom), atom_string(Atom, Text).

brackets(StartLean, EndLean, Open, Close) :-
    ( StartLean == 0 -> Open = '[' ; Open = '(' ),
    ( EndLean == 0 -> Close = ']' ; Close = ')' ).

ticks_text(Ticks, distance, Text) :- !, ticks_number(Ticks, N), number_text(N, Text).
ticks_text(Ticks, time, Text) :- ticks_time(Ticks, Time), term_text(Time, 999, style(true, []), Text).

variable_name(N, Name) :-
    Letter is 0'A + N mod 26,
    Round is N // 26,
    ( Round == 0 -> format(atom(Name), "_~c", [Letter]) ; format(atom(Name), "_~c~d", [Letter, Round]) ).

term_text(Term, Priority, Style, Text) :-
    phrase(tokens(Term, Priority, Style), Tokens),
    space_out(Tokens, Parts),
    atomics_to_text(Parts, Text).

% A space keeps two tokens from running into one, and an operator from looking like a functor or a sign.
space_out([], []).
space_out([operator(Name), Next|Tokens], Parts) :- !,
    ( Next = operator(Text) -> true ; Text = Next ),
    sub_atom(Text, 0, 1, _, First),
    (   ( First == '(' ; char_type(First, digit(_)), sub_atom(Name, 0, 1, _, Own), is_symbol(Own) )
    ->  Parts = [Name, ' '|Rest], space_out([Next|Tokens], Rest)
    ;   space_out([Name, Next|Tokens], Parts)
    ).
space_out([Token|Tokens], [Token|Parts]) :-
    (   Tokens = [Next|_],
        ( Next = operator(Text) -> true ; Text = Next ),
        sub_atom(Token, _, 1, 0, Last),
        sub_atom(Text, 0, 1, _, First),
        ( is_word(Last), is_word(First) ; is_symbol(Last), is_symbol(First) )
    ->  Parts = [' '|Rest]
    ;   Parts = Rest
    ),
    space_out(Tokens, Rest).

is_word(Char) :- char_type(Char, prolog_identifier_continue).

is_symbol(Char) :- sub_atom('+-*/\\^<>=~:.?@#&$', _, 1, _, Char), !.

tokens('$var'(N), _, style(_, Names)) --> !,
    { memberchk('$var'(N)-Name, Names) -> true ; variable_name(N, Name) }, [Name].
% only: calendar
tokens('$date'(N), _, _) --> !, { date_text(N, Text) }, [Text].
% only: clock
tokens(N, _, style(true, _)) --> { integer(N), clock }, !, { clock_text(N, Text) }, [Text].
tokens(N, _, _) --> { number(N) }, !, { number_text(N, Text) }, [Text].
tokens(Atom, Priority, _) --> { atomic(Atom) }, !,
    { atom_text(Atom, Text) },
    ( { Priority < 999, operator(Atom, _, Own), Own > Priority } -> ['(', Text, ')'] ; [Text] ).
tokens([Item|Items], _, Style) --> !, ['['], tokens(Item, 999, Style), list_tokens(Items, Style).
tokens({Term}, _, Style) --> !, ['{'], tokens(Term, 1200, Style), ['}'].
tokens(Term, _, Style) --> { period_term(period(S, StartLean, E, EndLean), Term), Term \= (_, _) }, !,
    { brackets(StartLean, EndLean, Open, Close) },
    argument_tokens([S, E], Open, Style), [Close].
tokens(Term, Priority, Style) -->
    { compound_name_arguments(Term, Name, Arguments), atom_text(Name, Text) },
    (   { operation(Name, Arguments, Type, Own) }
    ->  (   { Own > Priority }
        ->  ['('], operands(Type, Own, Name, Text, Arguments, Style), [')']
        ;   operands(Type, Own, Name, Text, Arguments, Style)
        )
    ;   [Text], argument_tokens(Arguments, '(', Style), [')']
    ).

operation(Name, [_, _], Type, Priority) :- member(Type, [xfx, xfy, yfx]), operator(Name, Type, Priority), !.
operation(Name, [_], Type, Priority) :- member(Type, [fx, fy, xf, yf]), operator(Name, Type, Priority), !.

operands(Type, Priority, Name, Text, Arguments, Style) -->
    { atom_chars(Type, Places) },
    (   { Places = [f, Right], Arguments = [B] }
    ->  [operator(Text)], operand(Right, B, Priority, Style)
    ;   { Places = [Left, f], Arguments = [A] }
    ->  operand(Left, A, Priority, Style), [Text]
    ;   { Places = [Left, f, Right], Arguments = [A, B] },
        operand(Left, A, Priority, Style),
        (   { Name == ',' } -> [',']
        ;   { Name == ; ; sub_atom(Name, 0, 1, _, First), is_symbol(First) } -> [Text]
        ;   [' ', Text, ' ']
        ),
        operand(Right, B, Priority, Style)
    ).

operand(x, Term, Priority, Style) --> { Lower is Priority - 1 }, tokens(Term, Lower, Style).
operand(y, Term, Priority, Style) --> tokens(Term, Priority, Style).

argument_tokens([], _, _) --> [].
argument_tokens([Term|Terms], Before, Style) --> [Before], tokens(Term, 999, Style), argument_tokens(Terms, ',', Style).

list_tokens([], _) --> !, [']'].
list_tokens([Item|Items], Style) --> !, [','], tokens(Item, 999, Style), list_tokens(Items, Style).
list_tokens(Tail, Style) --> ['|'], tokens(Tail, 999, Style), [']'].

% An atom of the program that starts with $ has been given another.
atom_name([], '[]') :- !.
atom_name(Atom, Name) :- ( atom_concat($, Name, Atom) -> true ; Name = Atom ).

atom_text(Atom, Text) :-
    atom_name(Atom, Name),
    atom_chars(Name, Chars),
    (   (   memberchk(Name, ['[]', {}, !, ;])
        ;   Chars = [First|_], char_type(First, prolog_atom_start), maplist(is_word, Chars)
        ;   Chars \== [], Chars \== ['.'], Chars \= [/, *|_], maplist(is_symbol, Chars)
        )
    ->  Text = Name
    ;   maplist(escaped, Chars, Escaped),
        atomic_list_concat(Escaped, Inside),
        atomic_list_concat(['\'', Inside, '\''], Text)
    ).

escaped(Char, Text) :-
    char_code(Char, Code),
    (   memberchk(Char-Text, ['\''-'\\\'', (\)-'\\\\', '\n'-'\\n', '\t'-'\\t', '\r'-'\\r']) -> true
    ;   ( Code < 0x20 ; between(0x7f, 0x9f, Code) ; between(0x2028, 0x2029, Code) ) -> format(atom(Text), "\\x~16r\\", [Code])
    ;   Text = Char
    ).

number_text(N, Text) :- integer(N), !, atom_number(Text, N).
number_text(N, Text) :- is_infinite(N), !, ( N > 0 -> Text = inf ; Text = '-inf' ).
number_text(N, Text) :- N < 0, !, Size is -N, number_text(Size, Digits), atom_concat(-, Digits, Text).
number_text(N, Text) :- rational(N), !, decimal_text(N, Text).
number_text(N, Text) :-
    format(atom(Shortest), "~w", [N]),
    (   \+ sub_atom(Shortest, _, _, _, e)
    ->  Text = Shortest
    ;   atomic_list_concat([Mantissa, Written], e, Shortest),
        atom_number(Written, Exponent),
        (   Exponent >= -10, N < 9223372036854775808.0
        ->  shortest_decimal(N, Text)
        ;   format(atom(Text), "~we~d", [Mantissa, Exponent])
        )
    ).

shortest_decimal(Float, Text) :-
    between(1, inf, Places),
    Exact is round(rational(Float) * 10^Places) rdiv 10^Places,
    Float =:= float(Exact), !,
    decimal_text(Exact, Text).

decimal_text(Rational, Text) :-
    between(0, inf, Places),
    Scaled is Rational * 10^Places,
    integer(Scaled), !,
    Whole is Scaled // 10^Places,
    Padded is 10^Places + Scaled mod 10^Places,
    sub_atom(Padded, 1, _, 0, Fraction),
    ( Places == 0 -> atom_number(Text, Whole) ; atomic_list_concat([Whole, '.', Fraction], Text) ).

clock_text(Minutes, Text) :-
    ( Minutes < 0 -> Sign = (-) ; Sign = '' ),
    Hours is abs(Minutes) // 60,
    Rest is abs(Minutes) mod 60,
    format(atom(Text), "~w~d:~|~`0t~d~2+", [Sign, Hours, Rest]).

date_text(N, Text) :-
    ( grid(1) -> Seconds is N * 86400 ; Seconds is floor(N) ),
    stamp_date_time(Seconds, date(Year, Month, Day, _, _, _, _, _, _), 0),
    ( Year < 0 -> Sign = (-) ; Sign = '' ),
    Years is abs(Year),
    format(atom(Date), "~w~|~`0t~d~4+-~|~`0t~d~2+-~|~`0t~d~2+", [Sign, Years, Month, Day]),
    (   grid(1)
    ->  Text = Date
    ;   Hour is Seconds mod 86400 // 3600,
        Minute is Seconds mod 3600 // 60,
        Rest is 100 + Seconds mod 60 + N - Seconds,
        decimal_text(Rest, Padded),
        sub_atom(Padded, 1, _, 0, Second),
        format(atom(Text), "~wT~|~`0t~d~2+:~|~`0t~d~2+:~wZ", [Date, Hour, Minute, Second])
    ).
