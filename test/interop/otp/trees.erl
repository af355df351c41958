%% Plays scripts of failures and requests on a supervision tree, and prints what each step leads
%% to. trees.ts plays the same scripts on Vakt.
-module(trees).
-export([play/1, start/1, start/2, init/1, handle_call/3, handle_cast/2, terminate/2]).

play([Tree | Steps]) ->
    process_flag(trap_exit, true),
    ets:new(log, [named_table, public, ordered_set]),
    ets:new(broken, [named_table, public]),
    [observe(step(Step)) || Step <- [[start, Tree] | Steps]],
    observe(step([stop])),
    [ets:delete(Table) || Table <- [log, broken]].

step([start, Tree]) -> outcome(start(Tree));
step([stop]) -> outcome(catch gen_server:stop(root, shutdown, infinity));
step([break, Id, Times]) -> ets:insert(broken, {Id, Times}), ok;
step([finish, Id, Reason]) ->
    case [Pid || {Child, Pid} <- descendants(root), Child =:= Id, is_pid(Pid)] of
        [] -> noproc;
        [Pid | _] ->
            Ref = monitor(process, Pid),
            if Reason =:= kill -> exit(Pid, kill); true -> gen_server:cast(Pid, Reason) end,
            receive {'DOWN', Ref, _, _, _} -> ok end
    end;
step([start_copy, Sup]) -> outcome(catch supervisor:start_child(Sup, [copy]));
step([start_child, Sup, Child]) -> outcome(catch supervisor:start_child(Sup, spec(Child)));
step([Request, Sup, Id]) -> outcome(catch supervisor:Request(Sup, Id)).

outcome(ok) -> ok;
outcome({ok, undefined}) -> ignored;
outcome({ok, _}) -> ok;
outcome({error, {already_started, _}}) -> already_started;
outcome({error, Code}) when is_atom(Code), Code =/= broken -> Code;
outcome({error, _}) -> failed_to_start_child;
outcome({'EXIT', _}) -> noproc.

spec(#{id := Id, restart := Restart} = Child) ->
    Type = case Child of #{children := _} -> supervisor; _ -> worker end,
    maps:merge(#{id => Id, start => {?MODULE, start, [Child]}, restart => Restart, type => Type},
               maps:with([shutdown], Child)).

start(#{id := Id, children := _} = Tree) -> supervisor:start_link({local, Id}, ?MODULE, Tree);
start(Worker) -> gen_server:start_link(?MODULE, Worker, []).
start(Worker, copy) -> start(Worker).

init(#{strategy := Strategy, intensity := Intensity, children := Children}) ->
    Flags = #{strategy => Strategy, intensity => Intensity, period => 3600},
    {ok, {Flags, [spec(C) || C <- Children]}};
init(#{manner := shy}) -> ignore;
init(#{id := Id, manner := Manner} = Worker) ->
    process_flag(trap_exit, Manner =/= careless),
    case ets:update_counter(broken, Id, {2, -1, -1, -1}, {Id, 0}) of
        -1 -> log("+~w", [Id]), {ok, Worker};
        _ -> log("!~w", [Id]), {stop, broken}
    end.

handle_call(_, _, Worker) -> {reply, ok, Worker}.
handle_cast(Reason, Worker) -> {stop, Reason, Worker#{manner := tidy}}.

terminate(Reason, #{id := Id, manner := Manner}) ->
    log("-~w(~w)", [Id, Reason]),
    Manner =:= stubborn andalso timer:sleep(infinity).

log(Format, Args) ->
    ets:insert(log, {erlang:unique_integer([monotonic]), io_lib:format(Format, Args)}).

%% Every child below a supervisor, in the order of the tree. A copy has the id of its template.
descendants(Sup) ->
    try supervisor:which_children(Sup) of
        Children -> lists:append([descendant(Sup, Child) || Child <- lists:reverse(Children)])
    catch exit:_ -> []
    end.

descendant(Sup, {undefined, Pid, _, _}) -> [{list_to_atom(atom_to_list(Sup) ++ "_copy"), Pid}];
descendant(_, {Id, Pid, supervisor, _}) when is_pid(Pid) -> [{Id, Pid} | descendants(Id)];
descendant(_, {Id, Pid, _, _}) -> [{Id, Pid}].

%% A request waits behind what a supervisor has to do, so a tree that reads the same is at rest.
settle(Before, Rounds) ->
    erlang:yield(),
    case {descendants(root), ets:info(log, size)} of
        {Children, _} = Before when Rounds =:= 3 -> Children;
        Before -> settle(Before, Rounds + 1);
        Now -> settle(Now, 0)
    end.

observe(Outcome) ->
    Children = [[atom_to_list(Id), ["?" || not is_pid(Pid)]] || {Id, Pid} <- settle(none, 0)],
    Log = [Text || {_, Text} <- ets:tab2list(log)],
    ets:delete_all_objects(log),
    Root = ["root" || whereis(root) =/= undefined],
    io:format("~w [~s] [~s]~n", [Outcome, lists:join(" ", Log), lists:join(" ", Root ++ Children)]).
