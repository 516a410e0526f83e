using ActorStorage.Emulation.VirtualTime;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Invariants;

/// <summary>
/// What is really left, read off the disks. The supernode is asked only who is entitled to a place: what a replaced
/// node still has is written off, since it must never be served.
/// </summary>
internal sealed class DiskInspector(Simulation simulation)
{
    public IEnumerable<Blob> Blobs => simulation.State.Catalog.Files.SelectMany(file => file.Blobs);

    public WatchedDisk DiskOf(NodeId node) => (WatchedDisk)simulation.Machines.DiskOf(node);

    public IEnumerable<int> StripesOf(Blob blob) => Enumerable.Range(0, simulation.Settings.Stripes(blob.Length));

    public bool CanBeRebuilt(Blob blob) =>
        StripesOf(blob)
            .All(stripe =>
                blob.Places.Where(
                        (place, index) => AnyOf(place, disk => disk.HasGood(new PieceKey(blob.Id, index, stripe)))
                    )
                    .Count() >= simulation.Settings.Needed
            );

    public bool IsWhole(Blob blob, int index, NodeId node) =>
        StripesOf(blob).All(stripe => DiskOf(node).HasGood(new PieceKey(blob.Id, index, stripe)));

    /// <summary>Modelled data has no pieces: a place has all of its share or none.</summary>
    public bool CanBeRebuilt(int committee) =>
        simulation.Settings.Layout.Members(committee).Count(place => AnyOf(place, disk => disk.Holds(place)))
        >= simulation.Settings.Needed;

    private bool AnyOf(int place, Func<WatchedDisk, bool> test) =>
        (simulation.State.IsHeld(place) && test(DiskOf(simulation.State.Places[place].Holder)))
        || simulation.State.Places[place].Recovery?.Spares.Exists(spare => test(DiskOf(spare))) == true;
}
