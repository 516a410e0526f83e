using ActorStorage.Protocol.Hosting;
using ActorStorage.Protocol.Messages;
using ActorStorage.Protocol.Settings;

namespace ActorStorage.Protocol.Storage;

/// <summary>By default a fetch ends with enough pieces to rebuild the stripe.</summary>
/// <param name="OnlyIndex">The one dispersal that the caller wants, if so: a copy of it then ends the fetch.</param>
/// <param name="EveryPiece">Ask every source that can be reached, and wait for all of them.</param>
internal readonly record struct FetchGoal(int? OnlyIndex = null, bool EveryPiece = false);

/// <summary>
/// Gathers enough pieces of one stripe: from as few sources as will do, and from all of them after a time-out.
/// </summary>
internal sealed class StripeFetch(
    ProtocolSettings settings,
    IMachineContext context,
    long request,
    FetchedStripe stripe,
    Source[] sources,
    FetchGoal goal,
    HashSet<NodeId> silent,
    Action done
)
{
    private const int MostTimeouts = 3;

    private readonly Progress[] _progress = new Progress[sources.Length];
    private IAlarm? _alarm;
    private int _timeouts;

    private enum Progress : byte
    {
        Unasked,
        Asked,
        Answered,
    }

    private bool HasEnough => stripe.Count >= settings.Needed || (goal.OnlyIndex is { } index && stripe.Has(index));

    public void Receive(NodeId from, PieceRead reply)
    {
        var source = Array.FindIndex(sources, source => source.Node == from && stripe.KeyOf(source.Index) == reply.Key);
        if (source < 0 || _progress[source] != Progress.Asked)
            return;
        // A piece that was damaged on the way says nothing about the disk, so it counts as no answer.
        if (reply.Piece is { } piece && !stripe.TryAdd(reply.Key.Index, piece))
            return;
        _progress[source] = Progress.Answered;
        if (reply.Piece is null)
            stripe.Denials.Add(sources[source]);
        Advance();
    }

    /// <summary>Asks more sources if they are needed, or ends the fetch. The first call starts it.</summary>
    public void Advance()
    {
        if (goal.EveryPiece && _alarm is null)
            AskAllReachable();
        if (HasEnough && !(goal.EveryPiece && _progress.Contains(Progress.Asked)))
        {
            Finish(FetchResult.Complete);
            return;
        }
        if (!HasEnough && !AwaitsCopy())
            AskEnough();
        if (!_progress.Contains(Progress.Asked))
            Finish(FetchResult.TooFewPieces);
        else if (_alarm is null)
            SetAlarm();
    }

    public void Cancel() => _alarm?.Cancel();

    /// <summary>Asks for the wanted dispersal itself, if a source has it. True until that answers.</summary>
    private bool AwaitsCopy()
    {
        var copy = Array.FindIndex(sources, source => source.Index == goal.OnlyIndex && source.Reachable);
        if (copy >= 0 && _progress[copy] == Progress.Unasked)
            Ask(copy);
        return copy >= 0 && _progress[copy] == Progress.Asked;
    }

    private void AskAllReachable()
    {
        for (var i = 0; i < sources.Length; i++)
        {
            if (sources[i].Reachable)
                Ask(i);
        }
    }

    private void AskEnough()
    {
        var awaited = sources
            .Where((source, i) => _progress[i] == Progress.Asked && !stripe.Has(source.Index))
            .Select(source => source.Index)
            .ToHashSet();
        for (var i = 0; i < sources.Length && stripe.Count + awaited.Count < settings.Needed; i++)
        {
            if (_progress[i] == Progress.Unasked && !stripe.Has(sources[i].Index) && awaited.Add(sources[i].Index))
                Ask(i);
        }
    }

    private void TimeOut()
    {
        silent.UnionWith(sources.Where((_, i) => _progress[i] == Progress.Asked).Select(source => source.Node));
        if (++_timeouts == MostTimeouts)
        {
            Finish(HasEnough ? FetchResult.Complete : FetchResult.SourcesSilent);
            return;
        }
        for (var i = 0; i < sources.Length; i++)
        {
            if (_progress[i] != Progress.Answered)
                Ask(i);
        }
        SetAlarm();
    }

    private void SetAlarm()
    {
        _alarm ??= context.NewAlarm(TimeOut);
        _alarm.Set(settings.Timeout);
    }

    private void Ask(int source)
    {
        _progress[source] = Progress.Asked;
        context.Send(sources[source].Node, new ReadPiece(request, stripe.KeyOf(sources[source].Index)));
    }

    private void Finish(FetchResult result)
    {
        Cancel();
        stripe.Result = result;
        done();
    }
}
