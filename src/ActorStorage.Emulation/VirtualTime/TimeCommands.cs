using ActorStorage.Emulation.Actors;
using ActorStorage.Emulation.Commands;
using ActorStorage.Emulation.Status;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Events;

namespace ActorStorage.Emulation.VirtualTime;

/// <summary>The commands that move virtual time. Each shows what happened on the way.</summary>
internal sealed class TimeCommands(Simulation simulation)
{
    private static readonly Duration LongestWait = Duration.FromYears(10);
    private static readonly Duration UsualWatch = Duration.FromDays(30);

    public CommandResult Run(TimeCommand command, CancellationToken cancellation)
    {
        var timeline = command is Advance or Until
            ? new Timeline(first: 30, last: 20)
            : new Timeline(first: 200_000, last: 20);
        var seen = false;
        simulation.Happened += OnEvent;
        simulation.Delivering += command is Step ? OnMessage : null;
        try
        {
            var reached = Move(command, () => seen, cancellation);
            var end = $"now {simulation.Now}{(reached ? "" : "; what was waited for has not come")}";
            var document = new
            {
                ElapsedHours = simulation.Now.Hours,
                Timeline = timeline.Lines.Select(line => line.TrimStart()),
            };
            var text = string.Concat(timeline.Lines.Append(end).Select(line => line + "\n"));
            return new CommandResult(document, text) { Failed = !reached };
        }
        finally
        {
            simulation.Happened -= OnEvent;
            simulation.Delivering -= OnMessage;
        }

        void OnEvent(TimedEvent happened)
        {
            timeline.Add(happened.At, happened.Event);
            seen |= happened.Event.Kind == (command as Until)?.EventKind;
        }

        void OnMessage(Delivery delivery) => timeline.Add(simulation.Now, delivery);
    }

    private bool Move(TimeCommand command, Func<bool> eventSeen, CancellationToken cancellation)
    {
        var now = simulation.Now;
        var messages = simulation.Messages;
        Func<bool>? goal = command switch
        {
            Step step => () => simulation.Messages >= messages + step.Messages,
            Until { EventKind: null } => () => simulation.IsSettled,
            Until { EventKind: "collapsed" } => () => simulation.State.Collapse is not null,
            Until => eventSeen,
            _ => null,
        };
        if (goal is null)
        {
            var time = command is Advance advance ? advance.Time : ((Watch)command).Time ?? UsualWatch;
            simulation.RunUntil(now + time, null, cancellation);
            return true;
        }
        // The clock stays where it is when nothing more can happen.
        simulation.RunUntil(now + LongestWait, () => goal() || simulation.IsIdle, cancellation);
        return goal() || command is Step;
    }
}
