using ActorStorage.Emulation.Invariants;

namespace ActorStorage.Emulation.Tests.Invariants;

public class ClientHistoryTests
{
    private readonly ClientHistory _history = new();

    [Fact]
    public void A_read_may_see_only_the_last_acknowledged_write()
    {
        Put();
        var last = Put();

        Assert.Equal([last], _history.VisibleTo("a", _history.Tick()));
    }

    [Fact]
    public void A_read_may_see_either_side_of_a_write_that_ends_while_it_runs()
    {
        var before = Put();
        var readBegun = _history.Tick();
        var during = Put();

        Assert.Equal([before, during], _history.VisibleTo("a", readBegun));
    }

    [Fact]
    public void A_write_that_was_never_acknowledged_may_show_up_at_any_later_time()
    {
        var refused = _history.Begin("a", deletes: false);
        var later = Put();

        Assert.Equal([refused, later], _history.VisibleTo("a", _history.Tick()));
    }

    [Fact]
    public void A_name_that_was_never_written_is_absent() =>
        Assert.True(Assert.Single(_history.VisibleTo("a", _history.Tick())).Deletes);

    private ClientHistory.Change Put()
    {
        var change = _history.Begin("a", deletes: false);
        change.Acknowledged = _history.Tick();
        return change;
    }
}
