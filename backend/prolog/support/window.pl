% ---- Windows ----
%
% windows(Start, End, Anchors) is a window that slides: for each anchor in a
% span, the one from anchor+Start to anchor+End. An end that leans outwards is a
% limit that no window reaches. A window with an infinite end has the anchor 0.

% window_family(+From, +To, -Family) gives the narrowest of the periods between two moments.
window_family(From0, To0, Family) :-
    bounds(Bounds),
    edges(Bounds, First, Last),
    ( no_later(First, From0), From = From0 ; strictly_before(From0, First), From = First ),
    ( no_later(To0, Last), To = To0 ; strictly_before(Last, To0), To = Last ),
    no_later(From, To),
    From = m(S, A, StartLean),
    To = m(E, B, EndLean),
    latest(From, Latest), check_range(Latest),
    earliest(To, Earliest), check_range(Earliest),
    (   var(S), var(E), greatest_difference(S, E, Max), integer(Max)
    ->  Width is max(0, B - A - Max)
    ;   Width = 0
    ),
    narrowest_family(Latest, StartLean, Earliest, EndLean, Width, Family).

strictly_before(m(X, A, Lean), m(Y, B, Other)) :-
    never(X, 1.0Inf),
    never(Y, -1.0Inf),
    ( Lean < Other -> Max is B - A ; Max is B - A - 1 ),
    at_most(X, Y, Max).

narrowest_family(Latest, StartLean, Earliest, EndLean, Width, Family) :-
    leaning(Latest, StartLean, Start),
    leaning(Earliest, EndLean, End),
    (   (   Latest == -1.0Inf
        ;   Earliest == 1.0Inf
        ;   integer(Latest), integer(Earliest), Apart is Earliest - Latest, lower_bound(Apart, Least), Least >= Width
        )
    ->  single_window(Start, End, Family)
    ;   constant_and_lean(Width, Length, Strict),
        Back is -Length,
        add_ticks(Earliest, Back, Lo),
        (   leaning(Width, EndLean, Offset),
            span_meet(Lo-Latest, Lo-Latest, Anchors),
            Family = windows(StartLean, Offset, Anchors)
        ;   % The first of them is narrower than the rest.
            Strict > 0, integer(Lo), constant_and_lean(Lo, _, 0),
            Before is Lo - 1,
            single_window(Before, End, Family)
        )
    ).

% An end that is only approached leans outwards, whatever its bracket.
leaning(Bound, Lean, Ticks) :-
    ( constant_and_lean(Bound, _, 0) -> add_ticks(Bound, Lean, Ticks) ; Ticks = Bound ).

single_window(Start, End, windows(From, To, Anchor-Anchor)) :-
    (   integer(Start), integer(End)
    ->  constant_and_lean(Start, Anchor, From), To is End - Anchor
    ;   limit(Limit), unit(Unit), Anchor = 0,
        Last is Limit * Unit, First is -Last, lesser(Start, Last, From), greater(End, First, To)
    ).

check_attained(windows(Start, End, _)) :-
    (   (   constant_and_lean(Start, _, -1)
        ;   constant_and_lean(End, _, 1)
        ;   limit(Limit), unit(Unit), ( float(End), Start =:= Limit * Unit ; float(Start), End =:= -Limit * Unit )
        )
    ->  fault("there is no narrowest window here: inside each lies another", [])
    ;   true
    ).

% narrowest(+Families, -Narrowest) keeps the windows that cover no other.
narrowest(Families, Narrowest) :-
    findall((Start-End)-Anchors, member(windows(Start, End, Anchors), Families), Pairs),
    keysort(Pairs, Sorted),
    group_pairs_by_key(Sorted, Groups),
    pairs_keys_values(Groups, Shapes, Spans),
    maplist(timeline, Spans, Timelines),
    pairs_keys_values(Joined, Shapes, Timelines),
    findall(windows(Start, End, Kept),
            ( member((Start-End)-Timeline, Joined),
              findall(Span, covering(Start-End, Joined, Span), Covering),
              timeline(Covering, Redundant),
              member(Anchors, Timeline),
              gap(Redundant, Anchors, Kept)
            ),
            Narrowest).

% covering(+Shape, +Joined, -Span): the anchors at which a window of Shape covers one of another.
covering(Start-End, Joined, Lo-Hi) :-
    member((From-To)-Timeline, Joined),
    From-To \== Start-End,
    % An end that leans outwards leaves room to slide by an infinitesimal.
    (   float(End) -> Least = -1.0Inf
    ;   integer(To), Less is To - End,
        ( constant_and_lean(End, _, 1), \+ constant_and_lean(To, _, 1) -> upper_bound(Less, Least) ; lower_bound(Less, Least) )
    ),
    (   float(Start) -> Most = 1.0Inf
    ;   integer(From), More is From - Start,
        ( constant_and_lean(Start, _, -1), \+ constant_and_lean(From, _, -1) -> lower_bound(More, Most) ; upper_bound(More, Most) )
    ),
    Least =< Most,
    member(First-Last, Timeline),
    add_ticks(First, Least, Early), lower_bound(Early, Lo),
    add_ticks(Last, Most, Late), upper_bound(Late, Hi).

% listed_window(+Family, -Span) gives each window, if there are few enough to list.
listable(windows(_, _, Lo-Hi)) :- ( Lo == Hi -> true ; grid(1), integer(Lo), integer(Hi), Hi - Lo < 1 << 24 ).

listed_window(windows(Start, End, Lo-Hi), From-To) :-
    between(Lo, Hi, Anchor),
    add_ticks(Start, Anchor, From),
    add_ticks(End, Anchor, To).
