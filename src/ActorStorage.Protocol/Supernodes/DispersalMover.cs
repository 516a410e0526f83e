using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>
/// Moves real dispersals: the target copies and checks one, the move is recorded, and only then is the old copy
/// dropped.
/// </summary>
internal sealed class DispersalMover(SupernodeContext context, OrderDispatcher dispatcher)
{
    private readonly HashSet<long> _movingBlobs = [];
    private readonly long[] _boundFor = new long[context.Settings.Active];

    // A dispersal moves whole, so a flow that is too small for one is saved up.
    private readonly long[] _savedUp = new long[context.Settings.Active];

    private ClusterState State => context.State;

    public long BytesBoundFor(int place) => _boundFor[place];

    public void Move(Shift flow, long room)
    {
        ref var budget = ref _savedUp[flow.FromPlace];
        budget = Math.Min(budget + flow.Bytes, State.Catalog.BytesOf(flow.FromPlace));
        foreach (var blob in flow.Bytes > 0 ? State.Catalog.BlobsAt(flow.FromPlace) : [])
        {
            var bytes = context.Settings.DispersalLength(blob.Length);
            if (bytes > Math.Min(budget, room) || !CanMove(blob, flow.ToPlace))
                continue;
            // Recovery goes by committees, so the file must end up in one.
            var places = Array.ConvertAll(blob.Places, place => place == flow.FromPlace ? flow.ToPlace : place);
            if (context.Settings.Layout.Find(places) is not { } committee)
                continue;
            budget -= bytes;
            room -= bytes;
            Begin(blob, flow with { Bytes = bytes }, committee);
        }
    }

    private bool CanMove(Blob blob, int toPlace) =>
        !blob.Places.Contains(toPlace) && !_movingBlobs.Contains(blob.Id) && !State.Catalog.LostBlobs.Contains(blob.Id);

    private void Begin(Blob blob, Shift shift, int committee)
    {
        var key = new DispersalKey(blob.Id, Array.IndexOf(blob.Places, shift.FromPlace));
        var source = State.Places[shift.FromPlace].Holder;
        var target = State.Places[shift.ToPlace].Holder;
        _movingBlobs.Add(blob.Id);
        _boundFor[shift.ToPlace] += shift.Bytes;
        dispatcher.Copy(target, new Move(blob, State.Catalog.Describe(blob), key.Index, copied =>
            {
                _movingBlobs.Remove(blob.Id);
                _boundFor[shift.ToPlace] -= shift.Bytes;
                // After a copy that failed, the target's next manifest is a complete one, which sweeps it up.
                if (!copied)
                    return;
                var wanted =
                    State.Catalog.FindBlob(blob.Id) is not null && State.Places[shift.ToPlace].Recovery is null;
                if (wanted)
                    context.Record(new DispersalMoved(key, shift.ToPlace, committee, source, target, shift.Bytes));
                dispatcher.Add(wanted ? shift.FromPlace : shift.ToPlace, PendingWork.Update, key);
            }));
    }
}
