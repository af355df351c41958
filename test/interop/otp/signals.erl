%% Plays scripts of links, monitors and exit signals, and prints what each step leads to.
%% signals.ts plays the same scripts on Vakt.
-module(signals).
-export([play/1]).

play(Steps) ->
    Last = lists:foldl(fun step/2, #{}, Steps),
    [exit(Pid, kill) || {Pid, _} <- maps:values(Last)].

%% Puppets maps a name to a pid and the monitor that gives its exit reason.
step([spawn, Name, Trap], Puppets) ->
    {Pid, Ref} = spawn_monitor(fun() -> process_flag(trap_exit, Trap), puppet() end),
    put(Pid, Name),
    observe(Puppets#{Name => {Pid, Ref}});
step([Action, Name | Args], Puppets) ->
    Pids = [case Puppets of #{Arg := {Other, _}} -> Other; _ -> Arg end || Arg <- Args],
    element(1, maps:get(Name, Puppets)) ! {do, self(), Action, Pids},
    observe(Puppets).

puppet() ->
    receive {do, Driver, Action, Args} -> act(Action, Args, Driver) end,
    puppet().

act(trap, [Trap], _) -> process_flag(trap_exit, Trap);
act(link, [Pid], _) -> try link(Pid) catch error:noproc -> self() ! {note, self(), noproc} end;
act(unlink, [Pid], _) -> unlink(Pid);
act(monitor, [Pid, Tag], Driver) ->
    put(Tag, monitor(process, Pid)),
    Driver ! {monitor, get(Tag), Tag};
act(demonitor, [Tag, Flush], _) ->
    get(Tag) =:= undefined orelse demonitor(get(Tag), [flush || Flush]);
act(send, [Pid, Word], _) -> Pid ! {note, self(), Word};
act(exit, [Pid, Reason], _) -> exit(Pid, Reason);
act(stop, [Reason], _) -> exit(Reason);
act(send_and_stop, [Pid, Word, Reason], _) -> Pid ! {note, self(), Word}, exit(Reason).

%% Asking about a process makes it take its signals, so each round moves a cascade one link on.
observe(Puppets) ->
    All = lists:sort(maps:to_list(Puppets)),
    [begin erlang:yield(), process_info(Pid, messages) end
     || _ <- [0, 1 | All], {_, {Pid, _}} <- All],
    receive {monitor, Ref, Tag} -> put(Ref, Tag) after 0 -> ok end,
    io:format("~s~n", [lists:join("; ", [[atom_to_list(N), ":" | state(P)] || {N, P} <- All])]),
    Puppets.

state({Pid, Ref}) ->
    case process_info(Pid, messages) of
        {messages, Messages} ->
            [[" ", Text] || {_, Text} <- lists:keysort(1, [show(M) || M <- Messages])];
        undefined ->
            get(Ref) =:= undefined andalso
                receive {'DOWN', Ref, _, _, Reason} -> put(Ref, Reason) end,
            io_lib:format(" ended ~w", [get(Ref)])
    end.

show({note, From, Word}) -> {get(From), io_lib:format("~w(~w)", [Word, get(From)])};
show({'EXIT', From, Reason}) -> {get(From), io_lib:format("EXIT(~w,~w)", [get(From), Reason])};
show({'DOWN', Ref, _, From, Reason}) ->
    {get(From), io_lib:format("DOWN(~w,~w,~w)", [get(From), get(Ref), Reason])}.
