using ActorStorage.Protocol.Events;
using ActorStorage.Protocol.State;

namespace ActorStorage.Protocol.Supernodes;

/// <summary>Decides whether a committee's data is gone, or its members are only out of reach.</summary>
internal sealed class LossDetector(SupernodeContext context)
{
    private ClusterState State => context.State;

    private int Parities => context.Settings.Dispersals - context.Settings.Needed;

    /// <summary>For each seat, the node most likely to have its data; none where no such node can be reached.</summary>
    public NodeId[] MembersToAsk(int committee)
    {
        var places = context.Settings.Layout.Members(committee);
        var members = new NodeId[places.Length];
        for (var seat = 0; seat < places.Length; seat++)
            members[seat] = State.ServerOf(places[seat]) is { IsStorage: true } holder
                ? holder
                : StandIn(State.Places[places[seat]]);
        return members;
    }

    /// <summary>
    /// The seats that have surely lost their data if those asked answer DOWN; null unless they are too many.
    /// </summary>
    public int[]? LostSeats(int committee, NodeId[]? asked)
    {
        // Each seat without a holder is being recovered, except the one whose crash is being handled.
        if (State.Recoveries.Count < Parities)
            return null;
        var places = context.Settings.Layout.Members(committee);

        // A spare that answers DOWN has none of the modelled data, but may well have some files. Its install will tell.
        var witnesses = State.HasModelledDataIn(committee) ? asked : null;
        List<int>? lost = null;
        for (var seat = 0; seat < places.Length; seat++)
        {
            if (IsLost(places[seat], witnesses?[seat] ?? NodeId.None))
                (lost ??= []).Add(seat);
        }
        return lost?.Count > Parities ? [.. lost] : null;
    }

    /// <summary>
    /// The collapse that a failed roll call proves; null unless too many seats are both lost and missing.
    /// </summary>
    public ClusterCollapsed? CollapseOf(int committee, int[]? lostSeats, IReadOnlyList<int> missingSeats)
    {
        var members = context.Settings.Layout.Members(committee);
        int[] places =
        [
            .. (lostSeats ?? [])
                .Intersect(missingSeats)
                .Select(seat => members[seat])
                .Where(place => !State.IsHeld(place)),
        ];
        if (places.Length <= Parities)
            return null;
        var blob = State
            .Catalog.BlobsAt(places[0])
            .FirstOrDefault(blob => blob.Committee == committee && !State.Catalog.LostBlobs.Contains(blob.Id));
        return new ClusterCollapsed(
            CollapseCause.DataLost,
            places,
            committee,
            blob is null ? null : State.Catalog.NameOf(blob)
        );
    }

    // A spare may have finished its install without the supernode knowing yet.
    private NodeId StandIn(Place place)
    {
        if (place.Recovery is { } recovery)
        {
            foreach (var spare in recovery.Spares)
            {
                if (State[spare].Reachable)
                    return spare;
            }
        }
        return State[place.Holder].Reachable ? place.Holder : NodeId.None;
    }

    private bool IsLost(int place, NodeId asked) =>
        !State.IsHeld(place)
        && (State.Places[place].Recovery?.Spares is not { Count: > 0 } spares || NoneCanHaveFinished(spares, asked));

    private bool NoneCanHaveFinished(List<NodeId> spares, NodeId asked) =>
        spares.TrueForAll(spare => spare == asked || State[spare].InstallDue > context.Host.Now);
}
